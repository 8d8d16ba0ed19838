export const TESTS_ON_CITUS = [".citus.test.ts"];
