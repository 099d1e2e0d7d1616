// Package e2e_test drives the built programs as a user does.
package e2e_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	"github.com/onsi/ginkgo/v2/types"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/skips"
)

// binDir holds meshbed and holsrd, where every user may run them.
var binDir string

func TestE2E(t *testing.T) {
	RegisterFailHandler(Fail)
	suite, reporter := GinkgoConfiguration()
	suite.FlakeAttempts = 3
	RunSpecs(t, "meshbed", suite, reporter)
}

// attempt describes this process's latest attempt at a spec.
var attempt struct {
	sawInvalidRun bool
	failure       string
}

// An invalid run tells of the host and of nothing else, so a spec that failed
// after one gets another attempt. Any other failure stands.
var _ = BeforeEach(func() {
	if CurrentSpecReport().NumAttempts > 1 && !attempt.sawInvalidRun {
		Fail(attempt.failure)
	}
	attempt.sawInvalidRun, attempt.failure = false, ""
})

var _ = AfterEach(func() {
	if failure := CurrentSpecReport().Failure; attempt.failure == "" {
		attempt.failure = failure.Location.String() + ": " + failure.Message
	}
})

// MESHBED_BIN names a folder of programs that are already built, for a host without Go.
var _ = SynchronizedBeforeSuite(func() []byte {
	if built := os.Getenv("MESHBED_BIN"); built != "" {
		return []byte(built)
	}
	dir, err := os.MkdirTemp("", "meshbed-bin-")
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(os.RemoveAll, dir)
	Expect(os.Chmod(dir, 0o755)).To(Succeed())

	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags", "-s -w", "-o", dir+string(filepath.Separator), "../orchestrator/cmd/meshbed", "../daemon/cmd/holsrd")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	output, err := build.CombinedOutput()
	Expect(err).NotTo(HaveOccurred(), "%s", output)
	return []byte(dir)
}, func(dir []byte) {
	binDir = string(dir)
	// Under Actions or sudo, the programs would write annotations and give files away.
	for _, name := range []string{"GITHUB_ACTIONS", "GITHUB_STEP_SUMMARY", "SUDO_UID", "SUDO_GID"} {
		Expect(os.Unsetenv(name)).To(Succeed())
	}
})

// mostRetried bounds the specs that may pass only at a later attempt. More are a fault in how validity is judged, or a host that tells nothing.
const mostRetried = 3

var _ = ReportAfterSuite("retried specs", func(report Report) {
	var retried []string
	for _, spec := range report.SpecReports {
		if spec.State == types.SpecStatePassed && spec.NumAttempts > 1 {
			retried = append(retried, spec.FullText())
			fmt.Printf("passed at attempt %d, after an invalid run: %s\n", spec.NumAttempts, spec.FullText())
		}
	}
	fmt.Printf("%d specs were retried, and %d may be\n", len(retried), mostRetried)
	Expect(len(retried)).To(BeNumerically("<=", mostRetried))
})

var _ = ReportAfterSuite("skipped specs", func(report Report) {
	var skipped []skips.Skip
	for _, spec := range report.SpecReports {
		// A spec that a filter left out has no message. Ginkgo's own is for those that follow a skip or a failure in an ordered container.
		reason := spec.Failure.Message
		if spec.State == types.SpecStateSkipped && reason != "" && !strings.HasPrefix(reason, "Spec skipped because") {
			skipped = append(skipped, skips.Skip{Name: spec.FullText(), Reason: reason})
		}
	}
	Expect(skips.Report(os.Stdout, skipped)).To(Succeed())
})
