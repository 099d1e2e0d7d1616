package e2e_test

import (
	"cmp"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/guest"
	"github.com/meshbed/meshbed/e2e/internal/rig"
	"github.com/meshbed/meshbed/orchestrator"
)

// workshop is a folder that holds the probe, and in which jobs run.
type workshop string

func newWorkshop() workshop {
	GinkgoHelper()
	needLabs()
	need("go")
	dir := tempDir()
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags", "-s -w", "-o", dir, "./internal/rig/probe")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	output, err := build.CombinedOutput()
	Expect(err).NotTo(HaveOccurred(), "%s", output)
	Expect(os.Mkdir(filepath.Join(dir, "out"), 0o755)).To(Succeed())
	for _, name := range []string{"meshbed", "holsrd"} {
		Expect(os.Symlink(filepath.Join(binDir, name), filepath.Join(dir, name))).To(Succeed())
	}
	return workshop(dir)
}

func (w workshop) write(name, content string) {
	GinkgoHelper()
	Expect(os.WriteFile(filepath.Join(string(w), name), []byte(content), 0o644)).To(Succeed())
}

func (w workshop) shell(script string) outcome {
	GinkgoHelper()
	command := exec.Command("sh", "-ec", script)
	command.Dir = string(w)
	return finish(start(command))
}

func (w workshop) hostHasNetem() bool {
	GinkgoHelper()
	ended := w.shell("echo {} | ./probe netem")
	Expect(ended.Code).To(BeElementOf(0, 3), ended.Stderr)
	return ended.Code == 0
}

// A kernel says where a script runs. The zero value is this host.
type kernel struct {
	// guest is the folder of a kernel to boot, and unlessNetem lets a host that has netem stand in for it.
	guest       string
	unlessNetem bool
}

// netemKernels are those that the netem medium is tested on. Linux 5.10 lacks fixes that later ones have.
var netemKernels = []struct {
	name string
	kernel
}{
	{"a present kernel", kernel{cmp.Or(os.Getenv("MESHBED_GUEST"), "../.tools/guest"), true}},
	{"Linux 5.10", kernel{guest: "../.tools/guest-5.10"}},
}

// run runs a script under a kernel.
func (w workshop) run(under kernel, script string) {
	GinkgoHelper()
	if under.guest == "" || under.unlessNetem && w.hostHasNetem() {
		ended := w.shell(script)
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		return
	}
	need(guest.Emulator)
	system, err := filepath.Abs(under.guest)
	Expect(err).NotTo(HaveOccurred())
	if _, err := os.Stat(filepath.Join(system, "vmlinuz")); err != nil || runtime.GOARCH != "amd64" {
		Skip("missing tool: a kernel in " + under.guest + " (on amd64, .ci/guest-kernel fetches one)")
	}
	w.write("job.sh", script)
	ctx, cancel := context.WithTimeout(context.Background(), programTimeout)
	defer cancel()
	Expect(guest.Run(ctx, system, string(w))).To(Succeed())
}

func describeConformance(medium string, under kernel) {
	var observations map[string]rig.Observation
	BeforeAll(func() {
		trials := map[string]rig.Trial{}
		for _, p := range conformance() {
			trials[p.text] = p.trial
		}
		encoded, err := json.Marshal(trials)
		Expect(err).NotTo(HaveOccurred())
		w := newWorkshop()
		w.write("trials.json", string(encoded))
		w.run(under, "./probe "+medium+" <trials.json >out/observations.json")
		Expect(json.Unmarshal([]byte(readFile(string(w), "out", "observations.json")), &observations)).To(Succeed())
	})
	for _, p := range conformance() {
		It(p.text, func() {
			Expect(observations[p.text].HostDrops).To(BeZero())
			p.check(observations[p.text])
		})
	}
}

var _ = Describe("The air medium", Label("media"), Serial, Ordered, ContinueOnFailure, func() { describeConformance("air", kernel{}) })

var _ = Describe("The netem medium", Label("media", "netem"), func() {
	for _, k := range netemKernels {
		Describe("on "+k.name, Serial, Ordered, ContinueOnFailure, func() { describeConformance("netem", k.kernel) })
	}
})

const ringWithACut = `
version: 1
duration: 18s
warmup: 5s
radios:
  wlan: {rate: 11Mbit, delay: 5ms}
topology: {source: "ring:7", radio: wlan}
routing: {hello_interval: 500ms, tc_interval: 1s}
traffic:
  before: {from: n1, to: n4, size: 64, rate: 20pps, stop: 7500ms}
  during: {from: n1, to: n4, size: 64, rate: 20pps, start: 8100ms, stop: 8600ms}
  after: {from: n1, to: n4, size: 64, rate: 20pps, start: 14s, stop: 17s}
events:
  - {at: 8s, link: [n2, n3], do: down}
expect:
  - reachability == 1
  - loops == 0
  - flows.before.ratio == 1
  - flows.before.hops == 3
  - flows.during.received == 0
  - flows.after.ratio == 1
  - flows.after.hops == 4
  - flows.after.delay_ms.p50 >= 20
  - flows.after.delay_ms.p50 < 24
  - control.by_type.TC.messages > 0
  - control.packets_received > 0
  - control.by_type.TC.bytes_received > 0
  - drops.out_of_range >= 10
`

var _ = Describe("A run on netem", Label("netem"), func() {
	for _, k := range netemKernels {
		It("is the default on "+k.name+", routes holsrd around a cut link, and gives a link its own rate", Serial, func() {
			w := newWorkshop()
			w.write("ring.yaml", ringWithACut)
			w.write("rate.yaml", readFile(measuringCases, "link-rate.yaml"))
			w.write("relay.yaml", relayOnIPv6)
			w.run(k.kernel, "for name in ring rate relay; do ./meshbed run $name.yaml --out out/$name >&2; done")
			for _, name := range []string{"ring", "rate", "relay"} {
				result, err := orchestrator.ReadResult(filepath.Join(string(w), "out", name))
				Expect(err).NotTo(HaveOccurred())
				Expect(result.Verdict).To(Equal(orchestrator.Pass))
				Expect(result.Medium).To(BeEquivalentTo("netem"))
			}
		})
	}

	It("starts only where the kernel has it, and otherwise names the module and its package", func() {
		has := newWorkshop().hostHasNetem()
		ended := meshbed("run", "line:2", "--medium", "netem", "--duration", "1s")
		if has {
			Expect(ended.Code).To(BeElementOf(0, 4), ended.Stderr)
			return
		}
		Expect(ended.Code).To(Equal(3))
		Expect(ended.Stderr).To(And(MatchRegexp(`no (sch|cls|act)_\w+ module`), ContainSubstring("linux-modules-extra")))
	})

	DescribeTable("refuses what only air can do", func(setting string) {
		needLabs()
		ended := meshbed("run", "line:2", "--medium", "netem", "--set", "radios.wlan."+setting)
		Expect(ended.Code).To(Equal(2), ended.Stderr)
		key, _, _ := strings.Cut(setting, "=")
		Expect(ended.Stderr).To(And(ContainSubstring(key), ContainSubstring("air")))
	},
		Entry(nil, "access=csma"),
		Entry(nil, "notify=true"),
		Entry(nil, "burst={probability: 1%, duration: [0s, 1s]}"),
	)
})
