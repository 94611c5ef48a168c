// Reads a JSON list of formulas. For each it prints the errors of KaTeX and MathJax 3, and its width in ems.
const katex = require("katex");
const { mathjax } = require("mathjax-full/js/mathjax.js");
const { TeX } = require("mathjax-full/js/input/tex.js");
const { SVG } = require("mathjax-full/js/output/svg.js");
const { liteAdaptor } = require("mathjax-full/js/adaptors/liteAdaptor.js");
const { RegisterHTMLHandler } = require("mathjax-full/js/handlers/html.js");
require("mathjax-full/js/input/tex/ams/AmsConfiguration.js");

const adaptor = liteAdaptor();
RegisterHTMLHandler(adaptor);
// Without its "noundefined" package, MathJax reports the commands that it would show in red.
const input = new TeX({ packages: ["base", "ams"], formatError: (_, error) => { throw error; } });
const page = mathjax.document("", { InputJax: input, OutputJax: new SVG({ fontCache: "none" }) });

function check(formula) {
  const found = { errors: [], width: 0 };
  try {
    katex.renderToString(formula, { strict: true });
  } catch (error) {
    found.errors.push(error.message);
  }
  try {
    const picture = adaptor.firstChild(page.convert(formula, { display: false }));
    found.width = adaptor.getAttribute(picture, "viewBox").split(" ")[2] / 1000;
  } catch (error) {
    found.errors.push(`MathJax: ${error.message}`);
  }
  return found;
}

console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0, "utf8")).map(check)));
