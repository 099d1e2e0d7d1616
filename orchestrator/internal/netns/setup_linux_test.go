package netns

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/topologies"
)

// BenchmarkSetup times grids from nothing until every holsrd answers, and their removal.
func BenchmarkSetup(b *testing.B) {
	buildHolsrd(b)
	for _, side := range []int{10, 32} {
		b.Run(fmt.Sprintf("grid:%dx%[1]d", side), func(b *testing.B) {
			var setup, teardown float64
			for b.Loop() {
				host := runGrid(b, side)
				setup, teardown = setup+host.SetupS, teardown+host.TeardownS
			}
			report(b, "setup-s", setup)
			report(b, "teardown-s", teardown)
		})
	}
}

// BenchmarkSetupBesideMininet sets up grid:10x10 with daemons, and in Mininet without.
func BenchmarkSetupBesideMininet(b *testing.B) {
	// Debian's package is for the system's Python, whatever else is on PATH.
	const python, side = "/usr/bin/python3", 10
	if exec.Command(python, "-c", "import mininet").Run() != nil || !Privileged() {
		b.Skip("missing tool: mininet, which needs root")
	}
	buildHolsrd(b)
	var ours, theirs float64
	for b.Loop() {
		ours += runGrid(b, side).SetupS
		// Mininet raises the host's sysctls as it starts, so /proc/sys is read-only for it.
		const confined = `mount --make-rprivate / && mount -t proc proc /proc && mount -o bind,ro /proc/sys /proc/sys && exec "$@"`
		mininet := exec.Command("sh", "-c", confined, "sh", python, "testdata/mininet_grid.py", strconv.Itoa(side))
		mininet.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET | unix.CLONE_NEWNS | unix.CLONE_NEWPID}
		output, err := mininet.Output()
		var setup float64
		if _, unread := fmt.Sscan(string(output), &setup); err != nil || unread != nil {
			b.Fatalf("Mininet: %v: %s", err, output)
		}
		theirs += setup
	}
	report(b, "meshbed-s", ours)
	report(b, "mininet-s", theirs)
	b.ReportMetric(theirs/ours, "times-faster")
}

func report(b *testing.B, unit string, total float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(total/float64(b.N), unit)
}

// buildHolsrd puts holsrd beside the test binary, as an installation has it beside meshbed.
func buildHolsrd(b *testing.B) {
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	build := exec.Command("go", "build", "-o", filepath.Dir(self), "github.com/meshbed/meshbed/daemon/cmd/holsrd")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
}

func runGrid(b *testing.B, side int) measure.Host {
	scenario, err := topologies.Load(fmt.Sprintf("grid:%dx%[1]d", side), "duration=1s", "traffic={}")
	if err != nil {
		b.Fatal(err)
	}
	job := backend.Job{Medium: backend.Auto, Dir: b.TempDir(), Progress: func(measure.Progress) {}, Warn: func(string) {}}
	if job.Plan, err = scenario.Plan(); err != nil {
		b.Fatal(err)
	}
	if err := scenario.Save(job.Dir); err != nil {
		b.Fatal(err)
	}
	result, err := Run(b.Context(), job)
	if err != nil {
		b.Fatal(err)
	}
	if result.Verdict == measure.Fail {
		b.Fatal(result.Problems)
	}
	return result.Host
}
