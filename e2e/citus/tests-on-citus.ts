/** All that reads or changes the trail. Capture stays in the application's database, so it is left out. */
export const TESTS_ON_CITUS = [
  ".citus.test.ts",
  ...["alerts", "export", "integrity", "read", "retention", "streams", "undo"].map(
    (name) => `lib/audit/${name}/`,
  ),
  "lib/access/",
  "lib/admin/",
];
