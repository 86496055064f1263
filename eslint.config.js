import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", "fuzz/target", "mimus-demo", "tests/fixtures"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["tests/**", "benches/**"], languageOptions: { globals: globals.node } },
];
