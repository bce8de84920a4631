// For the party's pages, which browsers load as they are.
import js from "@eslint/js";
import globals from "globals";

const asText = "What users supply must stay text: set textContent.";

export default [
  { ignores: ["*/", "!streamsep/"] },
  js.configs.recommended,
  {
    files: ["streamsep/**/*.js"],
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: asText,
        })),
      ],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
