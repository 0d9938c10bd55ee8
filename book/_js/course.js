// The site's own script. It is loaded in the head, so that no answer shows even for a moment.

import { prepareDownloads } from "./downloads.js";
import { prepareFigures } from "./enlarge.js";
import { prepareExercises } from "./exercises.js";
import { prepareFitting } from "./fit.js";
import { prepareFrames } from "./frames.js";
import { preparePlace } from "./place.js";
import { preparePredictions } from "./predictions.js";
import { prepareProgress } from "./progress.js";
import { prepareSearch } from "./search.js";
import { prepareSittings } from "./sittings.js";
import { prepareMathematics } from "./typeset.js";

document.documentElement.classList.add("course-live");

// This comes before MathJax starts, since that script is deferred.
document.addEventListener("readystatechange", () => {
  if (document.readyState !== "interactive") return;
  prepareMathematics();
  preparePredictions();
  prepareExercises();
  prepareFigures();
  prepareFrames();
  prepareProgress();
  prepareSittings();
  prepareDownloads();
  prepareSearch();
  prepareFitting();
  preparePlace();
});
