package e2e_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// ownFile puts a file of the user's into a run's folder while it runs, and checks at the end of the spec that it is as it was.
func (r watchedRun) ownFile() {
	GinkgoHelper()
	path := filepath.Join(r.out, "notes.txt")
	Expect(os.WriteFile(path, []byte("mine"), 0o644)).To(Succeed())
	DeferCleanup(func() { Expect(readFile(path)).To(Equal("mine")) })
}

// capped runs meshbed with 4 GB of address space.
func capped(args ...string) outcome {
	GinkgoHelper()
	command := program("meshbed", args...)
	under(`ulimit -v 4000000 && exec "$@"`)(command)
	return finish(start(command))
}

var _ = Describe("Whatever ends a run", func() {
	keptFigures := And(HaveField("Verdict", orchestrator.Interrupted), HaveField("Delivery.Received", BeNumerically(">", 100)))

	It("keeps the figures when the terminal hangs up, even twice", func() {
		needLabs()
		// Under nohup, meshbed would inherit that the signal is ignored. A caught one starts with its default.
		caught := make(chan os.Signal, 1)
		signal.Notify(caught, syscall.SIGHUP)
		r := startRun(nil, markedLine("60s"))
		signal.Stop(caught)
		r.awaitMark()
		r.ownFile()
		r.Signal(syscall.SIGHUP).Signal(syscall.SIGHUP)
		Expect(r.result(130)).To(keptFigures)
	})

	It("keeps them when its output is closed", func() {
		needLabs()
		r := startRun(under(`{ "$@" 2>&1; echo $? >code; } | { head -c 1; while [ ! -e "$E2E_RUN/nodes/n1/mark" ]; do sleep 0.1; done; }; exit $(cat code)`), markedLine("20s"))
		Expect(r.result(130)).To(keptFigures)
	})

	It("gives the verdict and the JUnit report where only the summary has no reader", func() {
		junit := filepath.Join(tempDir(), "junit.xml")
		r := startRun(under(`{ sleep 0.3; "$@"; echo $? >code; } | true; exit $(cat code)`), writeFile("s.yaml", halfTrue), "--backend", "virtual", "--junit", junit)
		Expect(r.result(1).Verdict).To(Equal(orchestrator.Fail))
		Expect(junit).To(BeARegularFile())
	})

	DescribeTable("keeps them, and the user's files, when the supervisor is killed", func(backend string, needs func()) {
		needs()
		r := startRun(nil, markedLine("60s"), "--backend", backend)
		r.awaitMark()
		r.ownFile()
		Eventually(func() int64 {
			var partial orchestrator.Result
			Expect(json.Unmarshal([]byte(readFile(r.out, "partial.json")), &partial)).To(Succeed())
			return partial.Delivery.Received
		}).Within(time.Minute).Should(BeNumerically(">", 100))
		Expect(syscall.Kill(r.awaitProcess("meshbed-lab"), syscall.SIGKILL)).To(Succeed())
		Expect(r.result(3)).To(And(keptFigures, HaveField("Problems", ConsistOf(ContainSubstring("supervisor ended")))))
		Expect(string(r.Out.Contents())).To(ContainSubstring("INTERRUPTED"))
		Expect(filepath.Join(r.out, "nodes/n1/log")).To(BeARegularFile())
	}, Entry(nil, "netns", needLabs), Entry(nil, Label("docker"), "docker", needDocker))

	It("leaves figures for a report when meshbed itself is killed", func() {
		r := startRun(nil, "grid:5x5", "--backend", "virtual", "--duration", "1000h")
		partial := filepath.Join(r.out, "partial.json")
		Eventually(partial).Within(time.Minute).Should(BeARegularFile())
		r.Kill().Wait()
		Expect(meshbed("report", r.out).Code).To(BeZero())
		Expect(readFile(r.out, "report.html")).To(ContainSubstring("interrupted"))
	})

	It("keeps the verdict, the result and the user's files when the disk fills up", func() {
		needLabs()
		need("unshare")
		needUserNamespaces()
		// The disk is a small one of the spec's own. A command fills it, and what is on it is copied out at the end.
		script := writeFile("disk.sh", `mkdir "$E2E_RUN"; mount -t tmpfs -o size=1m disk "$E2E_RUN"; "$@"; code=$?; cp -r "$E2E_RUN" kept; umount "$E2E_RUN"; cp -r kept/. "$E2E_RUN"; exit $code`)
		r := startRun(under(`exec unshare -Urm sh `+script+` "$@"`), markedLine("6s"), "--pcap", "--set", "expect=[delivery.ratio > 90%]",
			"--set", `events[1]={at: 3s, node: n1, run: "echo mine >../../notes.txt; cat /dev/zero >../../filler; yes | head -c 200000"}`)
		result := r.result(3)
		Expect(result.Verdict).To(Equal(orchestrator.Pass))
		Expect(result.Notes).To(ContainElement(ContainSubstring("no space left")))
		Expect(string(r.Out.Contents())).To(ContainSubstring("PASS"))
		Expect(string(r.Err.Contents())).To(ContainSubstring("free some disk space"))
		Expect(readFile(r.out, "notes.txt")).To(Equal("mine\n"))
	})

	It("bounds the log of a command or a daemon that never stops writing, and names it", Serial, func() {
		needLabs()
		result := pass(scenarioFile(`
duration: 2s
topology: {source: "line:2"}
routing: {protocol: static}
nodes: {n2: {routing: {protocol: command, command: "head -c 30000000 /dev/zero; exec sleep 60"}}}
events: [{at: 0s, node: n1, name: chatty, run: "yes | head -c 100000000; echo done"}]
`))
		Expect(result.Notes).To(ContainElements(ContainSubstring("command chatty in n1"), ContainSubstring("the daemon in n2")))
		Expect(result.Commands["chatty"].Output).To(HaveSuffix("y\ndone\n"))
		for _, log := range []string{"n1/event-0.log", "n2/log"} {
			Expect(len(readFile(result.Dir, "nodes", log))).To(BeNumerically("~", 16<<20, 70<<10))
		}
	})

	Describe("under a memory cap of 4 GB", Serial, Label("slow"), func() {
		refusedFor := func(cause string) OmegaMatcher {
			return And(HaveField("Code", 3), HaveField("Stderr", And(ContainSubstring(cause), ContainSubstring("of memory"), Not(ContainSubstring("goroutine")))))
		}
		It("refuses a network whose routes cannot fit", func() {
			Expect(capped("run", "line:50000", "--backend", "virtual")).To(refusedFor("50000 nodes"))
		})
		It("stops a run that outgrows it, with the cause and the figures so far", func() {
			ended := capped("run", "line:2", "--backend", "virtual", "--set", "radios.wlan={delay: 20s}", "--set", "traffic={f: {from: n1, to: n2, rate: 1000000pps}}")
			Expect(ended).To(And(refusedFor("frames were queued or under way"), HaveField("Stdout", ContainSubstring("INTERRUPTED"))))
		})
		It("ends a crowd that jumps to one point", func() {
			text := "radios: {wlan: {range: 250m}}\nnodes:\n"
			for i := range 8000 {
				text += fmt.Sprintf("  n%d: {mobility: {model: waypoints, points: [[1s, %d, 0], [1s, 0, 0]]}}\n", i, 300*i)
			}
			Expect(capped("run", scenarioFile(text), "--backend", "virtual")).To(refusedFor("links"))
		})
	})
})

var _ = Describe("A run is invalid", func() {
	BeforeEach(needLabs)

	hold := func(pid int, length time.Duration) {
		GinkgoHelper()
		Expect(syscall.Kill(pid, syscall.SIGSTOP)).To(Succeed())
		time.Sleep(length)
		Expect(syscall.Kill(pid, syscall.SIGCONT)).To(Succeed())
	}
	// early has its mark at 1 s, well within its warm-up.
	early := func(flags ...string) watchedRun {
		GinkgoHelper()
		r := startRun(nil, append([]string{markedLine("9s"), "--set", "warmup=7s", "--set", "events[0].at=1s"}, flags...)...)
		r.awaitMark()
		return r
	}
	heldUp := ConsistOf(MatchRegexp(`the daemon of n\d was held up`))

	It("when meshbed stood still in the warm-up", func() {
		r := early()
		hold(r.awaitProcess("meshbed-lab"), 2*time.Second)
		Expect(r.result(4).Problems).To(ConsistOf(ContainSubstring("in the warm-up, meshbed stood still")))
	})

	It("when meshbed stood still past the end", func() {
		r := startRun(nil, markedLine("4s"), "--set", "traffic={}", "--set", "routing={protocol: static}")
		r.awaitMark()
		hold(r.awaitProcess("meshbed-lab"), 3*time.Second)
		Expect(r.result(4).Problems).To(ConsistOf(ContainSubstring("meshbed stood still")))
	})

	DescribeTable("when one daemon was stopped for a while in the warm-up", func(needs func(), process string, flags []string) {
		needs()
		r := early(flags...)
		hold(r.awaitProcess(process), 3*time.Second)
		Expect(r.result(4).Problems).To(heldUp)
	},
		Entry("holsrd", needLabs, "holsrd", nil),
		Entry("babeld", func() { need("babeld") }, "babeld", []string{"--set", "routing={protocol: babeld, hello_interval: 500ms}"}),
		Entry("a script's child", needLabs, "sleep\x00999", []string{"--set", `routing={protocol: command, command: "sleep 999; true"}`}),
	)

	It("when one holsrd is still stopped at the end", func() {
		r := early()
		Expect(syscall.Kill(r.awaitProcess("holsrd"), syscall.SIGSTOP)).To(Succeed())
		Expect(r.result(4).Problems).To(heldUp)
	})

	It("when a container was paused", Label("docker"), func() {
		needDocker()
		r := early("--backend", "docker")
		id := regexp.MustCompile(`[0-9a-f]{64}`).FindString(readFile(fmt.Sprintf("/proc/%d/cgroup", r.awaitProcess("holsrd"))))
		outputOf(exec.Command("docker", "pause", id))
		time.Sleep(2 * time.Second)
		outputOf(exec.Command("docker", "unpause", id))
		Expect(r.result(4).Problems).To(heldUp)
	})

	It("but not for a hold that is shorter than the time between two HELLOs", func() {
		r := early("--set", "routing={protocol: olsr}")
		hold(r.awaitProcess("holsrd"), 300*time.Millisecond)
		Expect(r.result(0).Problems).To(BeEmpty())
	})
})
