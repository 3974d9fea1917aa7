import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { console: "readonly", process: "readonly", setInterval: "readonly" } },
    rules: { curly: "error", eqeqeq: "error", "prefer-const": "error", "max-len": ["error", 120] },
  },
];
