// A rule as a list of plain tests, and back. Only the server runs a rule; one that is no such list stays an expression.

import { TOKEN, isNumber, literal, nameIn, quoted, unquoted } from "./names.js";

// Each test's pattern, in which N is the id and V the value.
const TESTS = {
  "=": "N = V",
  "!=": "N != V",
  ">=": "N >= V",
  ">": "N > V",
  "<=": "N <= V",
  "<": "N < V",
  has: "N has V",
  lacks: "not N has V",
  answered: "answered( N )",
  unanswered: "not answered( N )",
  contains: "contains( N , V )",
  band: "band( N ) = V",
  risen: "N - baseline( N ) >= V",
  fallen: "baseline( N ) - N >= V",
  risenSinceLast: "N - previous( N ) >= V",
  fallenSinceLast: "previous( N ) - N >= V",
};

// Stands for a value that is not typed yet. The server refuses it, so half a condition cannot be published.
const UNSAID = "?";

export const needsValue = (test) => TESTS[test].includes("V");

// Gives `{ joiner, clauses }`, or null.
export function readRule(source) {
  const runs = [[]];
  const joiners = new Set();
  for (const token of source.match(TOKEN) ?? []) {
    if (/^(and|or)$/i.test(token)) {
      joiners.add(token.toLowerCase());
      runs.push([]);
    } else if (isNumber(token) && runs.at(-1).at(-1) === "-") runs.at(-1).splice(-1, 1, `-${token}`);
    else runs.at(-1).push(token === "<>" ? "!=" : token);
  }
  const clauses = source.trim() ? runs.map(readClause) : [];
  return joiners.size < 2 && clauses.every(Boolean) ? { joiner: [...joiners][0] ?? "and", clauses } : null;
}

function readClause(tokens) {
  for (const [test, pattern] of Object.entries(TESTS)) {
    const [steps, clause] = [pattern.split(" "), { test, value: "" }];
    const fits = (step, index) => {
      const token = tokens[index];
      if (step === "N") return nameIn(token) && (clause.id ??= nameIn(token)) === nameIn(token);
      if (step === "V") return token === UNSAID || (clause.value = isNumber(token) ? token : /^["']./s.test(token) && unquoted(token));
      return token.toLowerCase().replace(/\s/g, "") === step;
    };
    if (steps.length === tokens.length && steps.every(fits)) return clause;
  }
  return null;
}

export function writeRule({ joiner, clauses }) {
  const write = ({ id, test, value }) =>
    TESTS[test].replace("( ", "(").replace(/ ([),])/g, "$1").replace(/[NV]/g, (step) => (step === "N" ? quoted(id) : value.trim() ? literal(value.trim()) : UNSAID));
  return clauses.filter((clause) => clause.id).map(write).join(` ${joiner} `);
}

const ANSWERED = [["answered", "is answered"], ["unanswered", "is not answered"]];
const ORDERED = [[">=", "is at least"], [">", "is more than"], ["<=", "is at most"], ["<", "is less than"]];
const EQUAL = [["=", "is"], ["!=", "is not"]];
const CHANGED = [
  ["risen", "has risen from baseline by at least"],
  ["fallen", "has fallen from baseline by at least"],
  ["risenSinceLast", "has risen since last time by at least"],
  ["fallenSinceLast", "has fallen since last time by at least"],
];

// The tests that suit a fact, the likeliest first. Only an alert can look at bands and at earlier responses.
export function testsFor(fact, isAlert) {
  switch (fact?.type) {
    case "declined":
      return [["answered", "is chosen"], ["unanswered", "is not chosen"]];
    case "multiple":
      return [["has", "includes"], ["lacks", "does not include"], ...ANSWERED];
    case "choice":
      return [...EQUAL, ...(fact.options.every((option) => isNumber(option.id)) ? ORDERED : []), ...ANSWERED];
    case "text":
      return [...ANSWERED, ...EQUAL, ["contains", "contains"]];
    case "date":
    case "time":
    case "datetime":
      return [["<", "is before"], [">", "is after"], ["<=", "is no later than"], [">=", "is no earlier than"], ...EQUAL, ...ANSWERED];
    default:
      return [...ORDERED, ...EQUAL, ...(isAlert && fact?.bands?.length ? [["band", "is in the band"]] : []), ...(isAlert && !fact?.attribute ? CHANGED : []), ...ANSWERED];
  }
}

export const valuesFor = (fact, test) => (test === "band" ? fact?.bands : fact?.options) ?? [];

export function ruleInWords(source, facts) {
  const rule = readRule(source);
  const inWords = ({ id, test, value }) => {
    const fact = facts.get(id);
    const words = testsFor(fact, true).find(([name]) => name === test)?.[1] ?? test;
    const name = fact?.item ? `question ${parseInt(fact.label)}` : (fact?.label ?? id);
    return `${name} ${words} ${valuesFor(fact, test).find((each) => each.id === value)?.label ?? ((value && `${value} ${fact?.unit ?? ""}`) || (needsValue(test) ? "…" : ""))}`.trim();
  };
  return rule ? rule.clauses.map(inWords).join(` ${rule.joiner} `) : source;
}
