const MAX_REMEMBERED = 2000;
const MAX_KEY_LENGTH = 200;

/** Keeps a pure function's answers. An export asks for the words of a few names a million times. */
export function remember<Answer>(compute: (key: string) => Answer): (key: string) => Answer {
  const answers = new Map<string, Answer>();
  return (key) => {
    const known = answers.get(key);
    if (known !== undefined) return known;
    const answer = compute(key);
    if (answers.size >= MAX_REMEMBERED) answers.clear();
    if (key.length <= MAX_KEY_LENGTH) answers.set(key, answer);
    return answer;
  };
}
