// Runs tests one after another, and reports each as run.py expects.
"use strict";

// A stream that stalls fails its own test, and the others still run.
function withDeadline(promise, seconds) {
  let timer;
  const deadline = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error("the test stalled")), seconds * 1000);
  });
  return Promise.race([promise, deadline]).finally(() => clearTimeout(timer));
}

async function runTests(title, tests, seconds = 20) {
  for (const [name, test] of tests) {
    await withDeadline(test(), seconds).then(
      () => console.log(`ok ${title}: ${name}`),
      (error) => console.log(`FAIL ${title}: ${name}\n${error.stack}`));
  }
}

module.exports = { runTests };
