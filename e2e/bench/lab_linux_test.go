package bench_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

// BenchmarkSetup times grids from nothing until every holsrd answers, and their removal.
func BenchmarkSetup(b *testing.B) {
	for _, grid := range []string{"grid:10x10", "grid:32x32"} {
		b.Run(grid, func(b *testing.B) {
			var setup, teardown float64
			for b.Loop() {
				host := runLab(b, grid, briefly...).Host
				setup, teardown = setup+host.SetupS, teardown+host.TeardownS
			}
			reportMean(b, setup, "setup-s")
			reportMean(b, teardown, "teardown-s")
		})
	}
}

// BenchmarkSetupAgainstMininet sets up grid:10x10 with daemons, and in Mininet without.
func BenchmarkSetupAgainstMininet(b *testing.B) {
	// Debian's package is for the system's Python, whatever else is on PATH.
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import mininet").Run() != nil || os.Geteuid() != 0 {
		b.Skip("missing tool: mininet, which needs root")
	}
	var ours, theirs float64
	for b.Loop() {
		ours += runLab(b, "grid:10x10", briefly...).Host.SetupS
		// Mininet raises the host's sysctls as it starts, so /proc/sys is read-only for it.
		const confined = `mount --make-rprivate / && mount -t proc proc /proc && mount -o bind,ro /proc/sys /proc/sys && exec "$@"`
		mininet := exec.Command("sh", "-c", confined, "sh", python, "testdata/mininet-grid.py", "10")
		mininet.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS | syscall.CLONE_NEWPID}
		output, err := mininet.Output()
		var setup float64
		if _, scanErr := fmt.Sscan(string(output), &setup); err != nil || scanErr != nil {
			b.Fatalf("Mininet: %v, %v: %s", err, scanErr, output)
		}
		theirs += setup
	}
	reportMean(b, ours, "meshbed-s")
	reportMean(b, theirs, "mininet-s")
	b.ReportMetric(theirs/ours, "x-faster")
}

// BenchmarkDaemonAgainstOlsrd runs each daemon for a minute on the same grid, with
// ETX, HELLO 2 s and TC 5 s. The processor time includes starting and converging.
func BenchmarkDaemonAgainstOlsrd(b *testing.B) {
	if _, err := exec.LookPath("olsrd"); err != nil {
		b.Skip("missing tool: olsrd")
	}
	for _, grid := range []string{"grid:10x10", "grid:20x20"} {
		b.Run(grid, func(b *testing.B) {
			for b.Loop() {
				measure := func(name, protocol string) float64 {
					result := runLab(b, grid, "routing.protocol="+protocol, "routing.metric=etx", "traffic={}", "duration=60s", "warmup=45s")
					if result.Verdict != orchestrator.Pass {
						b.Logf("%s: %s: %v", name, result.Verdict, result.Problems)
					}
					b.ReportMetric(*result.Host.DaemonCPUS, name+"-cpu-s")
					b.ReportMetric(*result.Host.DaemonPSSKiB, name+"-KiB")
					// Both must have done about the same work.
					b.ReportMetric(*result.Reachability, name+"-reachability")
					b.ReportMetric(float64(result.Control.Messages)/result.MeasuredS, name+"-messages/s")
					return *result.Host.DaemonCPUS
				}
				b.ReportMetric(measure("holsrd", "olsr")/measure("olsrd", "olsrd"), "of-olsrd's-cpu")
				b.ReportMetric(0, "ns/op")
			}
		})
	}
}

// briefly ends a run as soon as it has begun.
var briefly = []string{"duration=100ms", "traffic={}"}

func reportMean(b *testing.B, total float64, unit string) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(total/float64(b.N), unit)
}

// buildHolsrd puts holsrd beside the test binary, as an installation has it beside meshbed.
var buildHolsrd = sync.OnceValue(func() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags", "-s -w", "-o", filepath.Dir(self), "../../daemon/cmd/holsrd")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	return build.Run()
})

func runLab(b *testing.B, source string, overrides ...string) *orchestrator.Result {
	b.Helper()
	scenario, err := topologies.Load(source, overrides...)
	if err = errors.Join(err, buildHolsrd()); err != nil {
		b.Fatal(err)
	}
	result, err := orchestrator.Run(b.Context(), scenario, orchestrator.Options{Out: b.TempDir()})
	if errors.As(err, new(*orchestrator.HostError)) {
		b.Skip(err)
	} else if err != nil {
		b.Fatal(err)
	} else if result.Verdict == orchestrator.Fail {
		b.Fatal(result.Problems)
	}
	return result
}
