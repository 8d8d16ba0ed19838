// The encodings that a file may be in, and what text in each is expected to look like.
// A cost is roughly in bits: the higher, the less likely.

import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

/** The cost of a character outside ASCII in one language. Undefined if it has no such letter. */
export type Language = (character: string) => number | undefined;

/** The letters come most frequent first. */
function alphabet(letters: string): Language {
  return (character) => {
    const rank = letters.indexOf(character.toLowerCase());
    return rank < 0 ? undefined : 3.5 + rank / 7;
  };
}

/** Each East Asian standard puts its everyday characters in one range of codes. */
function twoByte(codec: string, [first, last]: [number, number], frequent: string): Language {
  return (character) => {
    if (frequent.includes(character)) return 8;
    if (/[、。，・（）「」：！？\u3000]/.test(character)) return 10;
    if (!/[\p{sc=Han}\p{sc=Hangul}]/u.test(character)) return undefined;
    const code = parseInt(iconv.encode(character, codec).toString("hex"), 16);
    return code >= first && code <= last ? 13 : 19;
  };
}

// Family names, and the commonest characters of given names, places and companies.
const SIMPLIFIED =
  "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈姚卢姜崔钟谭陆汪范金石廖贾夏方白伟芳娜秀英敏静丽强磊军洋勇艳杰娟涛明超霞平刚华文建国玉红小晓志海春梅兰婷宇三四五中北京上山东西南州市公司有限科技的一是大人";
const TRADITIONAL =
  "陳林黃張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何蕭羅高潘簡朱鍾彭游胡志明俊傑建宏家豪淑芬惠美玲雅婷怡君麗華文英宗翰冠宇偉小大中國台臺北南市公司有限股份科技的一是人";
const KOREAN =
  "김이박최정강조윤장임한오서신권황안송류전홍고문양손배백허유남심노하곽성차주우구민진지엄채원천방공현준영수희은연재호경미혜예도동철길승상아시훈빈태용석순숙자선기대국울부산회사식삼다의에는가리스";
const JAPANESE =
  "佐藤鈴木高髙橋田中伊渡辺山本村小林加吉松井上斎清水崎森池石川原野岡島太郎一子美花健大翔京東都阪株式会社日々";

function japanese(): Language {
  const kanji = twoByte("cp932", [0x889f, 0x9872], JAPANESE);
  return (character) =>
    /[ぁ-ヺー]/.test(character) ? 7 : /[ｦ-ﾟ]/.test(character) ? 8 : kanji(character);
}

const WESTERN = [
  "éèàçêëôîïâûùœÿ",
  "üöäßé",
  "éíáóñúü",
  "ãéáçíóêõúâô",
  "àèòìùéçíóïú",
  "øåæäöé",
  "áðíóéúþýæö",
  "äöõüšž",
].map(alphabet);
const CENTRAL = [
  "áíéěřčšžýůúňťďó",
  "áíéčšžýľúňťôäďó",
  "łóęążśńćź",
  "áéőöóíüúű",
  "ăîşţâ",
  "ćčšžđ",
].map(alphabet);
const CYRILLIC = ["оаеинрвлсткмдупяйыьгбчзхшюжфцёщэъ", "оаніиеврлтксмдупяйьгбчзхшюжїєцфщґ"].map(
  alphabet,
);

interface CodePage {
  /** Its name in iconv-lite. Node's own decoders lack part of CP949. */
  codec: string;
  /** The cost of the encoding itself, since some are seldom met. */
  rarity: number;
  languages: Language[];
}

export const CODE_PAGES = {
  "Windows-1252": { codec: "cp1252", rarity: 0, languages: WESTERN },
  "Windows-1250": { codec: "cp1250", rarity: 3, languages: CENTRAL },
  "Windows-1251": { codec: "cp1251", rarity: 1, languages: CYRILLIC },
  "Windows-1253": {
    codec: "cp1253",
    rarity: 6,
    languages: [alphabet("αοιετνςρσηκπλυμάίόέγωδήύχθώφβξζψϊ")],
  },
  "Windows-1254": { codec: "cp1254", rarity: 4, languages: [alphabet("ıüşçğöi\u0307â")] },
  "Windows-1255": {
    codec: "cp1255",
    rarity: 8,
    languages: [alphabet("יוהלארמבנתשדעןםקחכסגפטצזךףץ")],
  },
  "Windows-1256": {
    codec: "cp1256",
    rarity: 7,
    languages: [alphabet("اليمنوردبعةهستحفكقأجخصشطزإىضغثذئءظآؤپچگکژ")],
  },
  "Windows-1257": {
    codec: "cp1257",
    rarity: 7,
    languages: ["ėšųįžąūčę", "āēīšņļūžķģč"].map(alphabet),
  },
  "Windows-874": {
    codec: "cp874",
    rarity: 9,
    languages: [alphabet("านรอกเงมยสวิั่้ลดทีตะชปบคหแพุจข์ใไศูืำโ็ธณึษญถซผภฟฐฉฮ")],
  },
  "KOI8-R": { codec: "koi8-r", rarity: 4, languages: CYRILLIC },
  CP866: { codec: "cp866", rarity: 7, languages: CYRILLIC },
  "Mac Roman": { codec: "macintosh", rarity: 8, languages: WESTERN },
  GBK: {
    codec: "gb18030",
    rarity: 1,
    languages: [twoByte("gb18030", [0xb0a1, 0xd7f9], SIMPLIFIED)],
  },
  Big5: { codec: "cp950", rarity: 2, languages: [twoByte("cp950", [0xa440, 0xc67e], TRADITIONAL)] },
  "Shift JIS": { codec: "cp932", rarity: 1, languages: [japanese()] },
  "EUC-JP": { codec: "euc-jp", rarity: 6, languages: [japanese()] },
  CP949: { codec: "cp949", rarity: 2, languages: [twoByte("cp949", [0xb0a1, 0xc8fe], KOREAN)] },
} satisfies Record<string, CodePage>;

export type Encoding = keyof typeof CODE_PAGES | "UTF-8";
export const ENCODING_NAMES = ["UTF-8", ...Object.keys(CODE_PAGES)] as Encoding[];

const UTF8_CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/g;

// Bytes are held as Latin-1 text here, one character each, so that patterns can find them.
const LINE = /[^\r\n]+/g;
const isWhole = (line: string): boolean => isUtf8(Buffer.from(line, "latin1"));

/** Leaves out what is UTF-8 beyond ASCII, and keeps each other byte on its line. */
export function strayBytes(bytes: string): string {
  return bytes.replace(LINE, (line) => (isWhole(line) ? " " : line.replace(UTF8_CHARACTER, " ")));
}

const STRAY_OR_CHARACTER = new RegExp(`${UTF8_CHARACTER.source}|([\\x80-\\xff])`, "g");
const STRAY_AS_UTF8 = Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(iconv.decode(Buffer.of(byte), "cp1252")).toString("latin1"),
);

/** What the encoding lacks becomes U+FFFD. A stray byte in UTF-8 is read as Windows-1252. */
export function decodeAs(bytes: Buffer, encoding: Encoding): string {
  if (encoding !== "UTF-8") return iconv.decode(bytes, CODE_PAGES[encoding].codec);
  const mend = (line: string): string =>
    line.replace(STRAY_OR_CHARACTER, (whole, stray?: string) =>
      stray ? (STRAY_AS_UTF8[stray.charCodeAt(0)] ?? "") : whole,
    );
  const mended = bytes
    .toString("latin1")
    .replace(LINE, (line) => (isWhole(line) ? line : mend(line)));
  return new TextDecoder().decode(Buffer.from(mended, "latin1"));
}
