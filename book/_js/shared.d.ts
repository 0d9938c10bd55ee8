/** Written from Python, by `site_script` in book/_ext/answering.py. */
declare const SHARED: {
  rewrites: [string, string][];
  numerals: Record<string, number>;
  longest: number;
  anyCase: string[];
  symbol: string;
  neutral: string[];
  quantities: string[];
  facing: Record<string, string>;
  clauseEnd: string;
  forms: [string, string][];
  rivals: string[][];
  looks: Record<string, [mark: string, headline: string, colour: string]>;
  wrongWay: string;
  chapters: {
    name: string;
    title: string;
    length: string;
    exercises: [name: string, number: number, test: Record<string, any>][];
    predictions: string[];
  }[];
};

declare const MathJax: any;

/** Sphinx's own search, and its knowledge of English. */
declare const Search: { performSearch(query: string): void };
declare const Stemmer: new () => { stemWord(word: string): string };
declare const stopwords: Iterable<string>;
