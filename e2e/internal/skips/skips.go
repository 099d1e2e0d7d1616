// Package skips reports the tests that a host could not run, for unit tests and specs alike.
package skips

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// Skip is one test that did not run.
type Skip struct{ Name, Reason string }

// Report lists the skips. Where MESHBED_NO_SKIPS is set, as in CI, it fails
// for any but those that need olsrd, which Debian does not package, or the
// corpus, which is not part of the repository.
func Report(w io.Writer, skipped []Skip) error {
	forbidden := 0
	for _, skip := range skipped {
		if _, err := fmt.Fprintf(w, "skipped: %s\n    %s\n", skip.Name, skip.Reason); err != nil {
			return err
		}
		noCorpus := strings.Contains(skip.Reason, "MESHBED_CORPUS") && os.Getenv("MESHBED_CORPUS") == ""
		if !noCorpus && !strings.Contains(skip.Reason, "missing tool: olsrd") {
			forbidden++
		}
	}
	if forbidden > 0 && os.Getenv("MESHBED_NO_SKIPS") != "" {
		return fmt.Errorf("%d tests were skipped, and MESHBED_NO_SKIPS is set", forbidden)
	}
	return nil
}
