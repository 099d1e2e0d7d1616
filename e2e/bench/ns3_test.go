package bench_test

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

// BenchmarkVirtualTimeAgainstNS3 runs flat OLSR, with bundling and no data traffic,
// on the HOLSR paper's layout: its first minute, and the paper's whole ten. It needs
// g++ and libns3-dev.
func BenchmarkVirtualTimeAgainstNS3(b *testing.B) {
	peer := filepath.Join(b.TempDir(), "holsr-layout")
	build := exec.Command("g++", "-O2", "-std=c++17", "-o", peer, "testdata/holsr-layout.cc",
		"-lns3-core", "-lns3-network", "-lns3-internet", "-lns3-mobility", "-lns3-olsr", "-lns3-point-to-point", "-lns3-wifi")
	if output, err := build.CombinedOutput(); err != nil {
		b.Skipf("missing tool: g++ with libns3-dev: %v\n%.300s", err, output)
	}
	for _, seconds := range []float64{60, 600} {
		b.Run(fmt.Sprintf("%gs", seconds), func(b *testing.B) { race(b, peer, seconds) })
	}
}

// race runs meshbed and then ns-3. Our time includes writing the result folder and its report.
func race(b *testing.B, peer string, seconds float64) {
	scenario, err := topologies.Load("holsr-paper",
		"routing.protocol=olsr", "routing.bundle=true", "traffic={}", "warmup=0s", fmt.Sprintf("duration=%gs", seconds))
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		began := time.Now()
		result, err := orchestrator.Run(context.Background(), scenario, orchestrator.Options{Backend: "virtual", Out: b.TempDir()})
		if err != nil {
			b.Fatal(err)
		}
		ours := time.Since(began)

		began = time.Now()
		output, err := exec.Command(peer, fmt.Sprint(seconds)).Output()
		theirs := time.Since(began)
		var messages, routes float64
		if _, scanErr := fmt.Sscan(string(output), &messages, &routes); err != nil || scanErr != nil {
			b.Fatalf("ns-3: %v, %v: %s", err, scanErr, output)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(theirs.Seconds()/ours.Seconds(), "x-faster")
		b.ReportMetric(ours.Seconds(), "meshbed-s")
		b.ReportMetric(theirs.Seconds(), "ns3-s")
		// Both must have had about the same work to do.
		b.ReportMetric(float64(result.Control.Messages)/seconds, "meshbed-messages/s")
		b.ReportMetric(messages/seconds, "ns3-messages/s")
		b.ReportMetric(*result.Routing.TableSize.Mean, "meshbed-routes/node")
		b.ReportMetric(routes/float64(result.Size.Nodes), "ns3-routes/node")
	}
}
