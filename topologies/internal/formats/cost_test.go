//go:build unix

package formats

import (
	"bytes"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// processorTime, unlike the clock, does not count what else the host is doing.
func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkRefusal shows what it costs to refuse input past a limit. The bytes allocated bound the memory in use.
func BenchmarkRefusal(b *testing.B) {
	cases := append([]excess{
		{"links", "rows", func() string {
			var out bytes.Buffer
			for i := range model.MaxLinks + 1 {
				fmt.Fprintf(&out, "a%d,b%d\n", i/1000, i%1000)
			}
			return out.String()
		}},
		{"waypoints", "waypoints", func() string { return grown("", "# @ 1 ", "", model.MaxWaypoints+1) }},
		{"positions", "rows", func() string { return grown("time,node,x,y\n", "#,@,@.25,@.5\n", "", model.MaxWaypoints+1) }},
		{"path losses", "link changes", func() string {
			return grown("", "# nem:@ pathloss nem:1000,90\n# nem:@ pathloss nem:1000,190\n", "", model.MaxContacts)
		}},
	}, excesses...)
	for _, f := range all {
		cases = append(cases, excess{f.name + " nodes", "nodes", func() string { return growing[f.name](2 * model.MaxNodes) }})
	}
	for _, e := range cases {
		b.Run(e.name, func(b *testing.B) {
			path := writeFile(b, b.TempDir(), "input", e.content())
			b.ReportAllocs()
			start := processorTime(b)
			for b.Loop() {
				if _, err := Read(path, model.Options{}); err == nil || !strings.Contains(err.Error(), e.refusal) {
					b.Fatalf("got %v", err)
				}
			}
			b.ReportMetric((processorTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}

// BenchmarkTenfold reports how many times as long ten times the input takes.
func BenchmarkTenfold(b *testing.B) {
	for _, f := range all {
		b.Run(f.name, func(b *testing.B) {
			folder := b.TempDir()
			writeFile(b, folder, "small", growing[f.name](4_500))
			writeFile(b, folder, "large", growing[f.name](45_000))
			spent := map[string]time.Duration{}
			for b.Loop() {
				for _, name := range []string{"small", "large"} {
					debug.FreeOSMemory() // or the small file would find its memory ready
					start := processorTime(b)
					read(b, filepath.Join(folder, name), model.Options{Format: f.name})
					spent[name] += processorTime(b) - start
				}
			}
			b.ReportMetric(float64(spent["large"])/float64(spent["small"]), "large/small")
		})
	}
}
