package e2e_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/creack/pty"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/meshbed/meshbed/orchestrator"
)

// A desk is one user's working folder and labs, apart from those of other specs.
type desk struct {
	dir string
	as  func(*exec.Cmd)
}

// newDesk returns a desk whose labs end with the spec. as may be nil.
func newDesk(as func(*exec.Cmd)) desk {
	d := desk{tempDir(), as}
	DeferCleanup(func() {
		sockets, _ := filepath.Glob(filepath.Join(d.dir, "labs", "*.sock"))
		for _, socket := range sockets {
			_ = d.command("down", "--name", strings.TrimSuffix(filepath.Base(socket), ".sock")).Run()
		}
	})
	return d
}

func (d desk) command(args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(binDir, "meshbed"), args...)
	command.Dir, command.Env = d.dir, append(os.Environ(), "MESHBED_LABS="+filepath.Join(d.dir, "labs"), "E2E_RUN="+d.dir, "SHELL=/bin/sh")
	if d.as != nil {
		d.as(command)
	}
	return command
}

func (d desk) try(args ...string) outcome {
	GinkgoHelper()
	return finish(start(d.command(args...)))
}

// do returns the output of a command that must succeed.
func (d desk) do(args ...string) string {
	GinkgoHelper()
	ended := d.try(args...)
	Expect(ended.Code).To(BeZero(), "%v: %s%s", args, ended.Stdout, ended.Stderr)
	return ended.Stdout
}

func (d desk) status() orchestrator.Status {
	GinkgoHelper()
	return decode[orchestrator.Status](d.try("status", "--format", "json"))
}

func (d desk) processes() []int { return watchedRun{out: d.dir}.processes("") }

// roundTrip is the least of a few pings, in milliseconds.
func (d desk) roundTrip(from, to string) float64 {
	GinkgoHelper()
	least := regexp.MustCompile(`= ([\d.]+)/`).FindStringSubmatch(d.do("exec", from, "--", "ping", "-c5", "-i0.2", to))
	ms, err := strconv.ParseFloat(least[1], 64)
	Expect(err).NotTo(HaveOccurred())
	return ms
}

// cutAndMend is the life of a lab in which a line is cut and mended.
func (d desk) cutAndMend(flags ...string) {
	GinkgoHelper()
	ping := []string{"exec", "n1", "--", "ping", "-c1", "-W2", "n5"}
	d.do(append([]string{"up", "line:5", "--detach", "--out", "out", "--set", "routing=" + brisk}, flags...)...)
	d.do("wait")
	Expect(d.do(ping...)).To(ContainSubstring("ttl=252"))
	d.do("link", "n2", "n3", "--down")
	Expect(d.try(ping...).Code).To(BeElementOf(1, 2))
	d.do("link", "n2", "n3", "--up")
	d.do("wait")
	Eventually(func() int { return d.try(ping...).Code }).Within(time.Minute).Should(BeZero())
	d.useShell()

	result := decode[orchestrator.Result](d.try("down", "--format", "json"))
	Expect(result.Events).To(HaveExactElements(HaveField("Event", "link n2–n3 down"), HaveField("Event", "link n2–n3 up")))
	Expect(result.Events[1].RecoveryS).NotTo(BeNil())
	Expect(readFile(d.dir, "out/nodes/n1/routes")).To(ContainSubstring("dev wlan"))
	Expect(filepath.Join(d.dir, "out/report.html")).To(BeARegularFile())
	Eventually(d.processes).Within(time.Minute).Should(BeEmpty())
}

// useShell opens a shell in n2 from a terminal, resizes that, and interrupts a job.
func (d desk) useShell() {
	GinkgoHelper()
	shell, screen := d.command("exec", "n2"), gbytes.NewBuffer()
	terminal, err := pty.StartWithSize(shell, &pty.Winsize{Rows: 31, Cols: 97})
	Expect(err).NotTo(HaveOccurred())
	defer terminal.Close()
	go func() { _, _ = io.Copy(screen, terminal) }()
	enter := func(keys, answer string) {
		GinkgoHelper()
		Expect(terminal.WriteString(keys)).To(Equal(len(keys)))
		Eventually(screen).Within(time.Minute).Should(gbytes.Say(answer))
	}
	enter("echo $MESHBED_NODE $(stty size </dev/tty)\n", "n2 31 97")
	Expect(pty.Setsize(terminal, &pty.Winsize{Rows: 20, Cols: 60})).To(Succeed())
	enter("until [ \"$(stty size)\" = '20 60' ]; do sleep 0.05; done; sh -c 'echo job $((6*7)); exec sleep 1000'\n", "job 42")
	enter("\x03", `\^C[^#]*# `)
	enter("echo ended $?; exit 5\n", "ended 130")
	Expect(shell.Wait()).To(MatchError("exit status 5"))
}

var _ = Describe("A live lab", func() {
	BeforeEach(func() { needLabs(); need("ping") })

	It("carries a ping, loses it when the line is cut, and carries it again", func() {
		newDesk(nil).cutAndMend()
	})

	It("does the same without root", func() {
		needUserNamespaces()
		newDesk(withoutRoot).cutAndMend()
	})

	It("does the same on docker", Label("docker"), func() {
		needDocker()
		newDesk(nil).cutAndMend("--backend", "docker")
	})

	It("plays its scenario, goes on past its end, and is judged when it is stopped", func() {
		d := newDesk(nil)
		foreground := start(d.command("up", "--out", "out", scenarioFile(`
duration: 1s
topology: {source: "line:3"}
routing: `+brisk+`
events: [{at: 1s, link: [n1, n2], set: {delay: 30ms}}]
expect: [measured_s >= 2]
`)))
		Eventually(foreground.Out).Within(time.Minute).Should(gbytes.Say("is up: 3 nodes, 2 links"))
		d.do("link", "n1", "n2", "--jitter", "1ms")
		Eventually(d.status).Within(time.Minute).ProbeEvery(200 * time.Millisecond).Should(HaveField("AtS", BeNumerically(">", 2.5)))
		Expect(d.status().Links[0].Direction).To(Equal(orchestrator.Direction{DelayMs: 30, JitterMs: 1}))

		By("outliving a daemon that its user kills")
		d.do("exec", "n3", "--", "sh", "-c", `for p in /proc/[0-9]*; do [ $p/cwd -ef out/nodes/n3 ] && kill -9 ${p#/proc/}; done; true`)
		Eventually(foreground.Err).Within(time.Minute).Should(gbytes.Say("node n3: holsrd was ended by signal 9"))
		Expect(d.status().Nodes["n3"].Alive).To(BeFalse())

		down := d.try("down", "--format", "json")
		result := decode[orchestrator.Result](down)
		Expect(result.Expectations).To(ConsistOf(HaveField("OK", true)))
		Expect(result.Problems).To(ContainElement(ContainSubstring("node n3")))
		Expect(down.Code).To(And(BeElementOf(1, 4), Equal(finish(foreground).Code)))
	})

	It("writes its result on Ctrl-C, and frees its name even on kill -9", func() {
		d := newDesk(nil)
		for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
			foreground := start(d.command("up", "line:2", "--name", "mine", "--out", signal.String()))
			Eventually(foreground.Out).Within(time.Minute).Should(gbytes.Say("Lab mine is up"))
			Expect(finish(foreground.Signal(signal)).Code).To(Equal(128 + int(signal)))
			Eventually(d.processes).Within(time.Minute).Should(BeEmpty())
			Expect(d.try("status")).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("no lab running"))))
		}
		Expect(orchestrator.ReadResult(filepath.Join(d.dir, "interrupt"))).To(HaveField("Verdict", orchestrator.Interrupted))
	})

	It("does not detach from a lab that cannot start", func() {
		d := newDesk(nil)
		Expect(d.try("up", "line:2", "--detach", "--set", "durration=1s")).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring(`"duration"`))))
		Expect(d.try("up", "line:2", "--detach", "--backend", "virtual").Code).To(Equal(2))
		Expect(d.try("up", "line:2", "--detach", "--name", "../up").Code).To(Equal(2))
		Expect(d.processes()).To(BeEmpty())
		Expect(filepath.Join(d.dir, "runs")).NotTo(BeADirectory())
	})

	Context("that is running", Ordered, func() {
		var d desk
		BeforeAll(func() {
			d = newDesk(nil)
			d.do("up", "line:4", "--detach", "--set", "routing.protocol=static", "--set", "traffic=null")
		})

		It("shows its nodes, links and routes", func() {
			Expect(d.do("status")).To(And(MatchRegexp(`n4 +static +3 +wlan 10\.`), MatchRegexp(`n3 +<-> +n4 +wlan`), MatchRegexp(`n1 +\S+/32 n4 +n2 +wlan`)))
		})

		It("gives a command the caller's folder, arguments, files and signals, and takes its status", func() {
			Expect(os.WriteFile(filepath.Join(d.dir, "app"), []byte("#!/bin/sh\ncat; printf %s \"$1\" >&2; exit 7\n"), 0o755)).To(Succeed())
			command := d.command("exec", "n1", "--", "./app", "$a \xff")
			command.Stdin = strings.NewReader("\x00\r\n")
			Expect(finish(start(command))).To(Equal(outcome{7, "\x00\r\n", "$a \xff"}))

			sleeper := start(d.command("exec", "n1", "--", "sh", "-c", "trap 'exit 9' INT; echo ready; while :; do sleep 0.1; done"))
			Eventually(sleeper.Out).Within(time.Minute).Should(gbytes.Say("ready"))
			Expect(finish(sleeper.Interrupt()).Code).To(Equal(9))
			Expect(d.try("exec", "n1", "--", "no-such-program").Code).To(Equal(127))
		})

		It("refuses a node that it does not have", func() {
			for _, args := range [][]string{{"exec", "n9", "--", "true"}, {"link", "n1", "n9", "--down"}, {"status", "n9"}} {
				Expect(d.try(args...)).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring(`no node "n9"`))))
			}
		})

		It("delays each direction once, and clears a value with zero", func() {
			d.do("link", "n1", "n2", "--delay", "50ms")
			Expect(d.roundTrip("n1", "n2")).To(And(BeNumerically(">=", 100), BeNumerically("<", 140)))
			d.do("link", "n2", "n1", "--loss", "100%", "--one-way")
			Expect(d.try("exec", "n1", "--", "ping", "-c1", "-W1", "n2").Code).NotTo(BeZero())
			d.do("link", "n1", "n2", "--delay", "0", "--loss", "0")
			Expect(d.roundTrip("n1", "n2")).To(BeNumerically("<", 40))
		})

		It("lets a neighbour overhear a unicast, and no node beyond", func() {
			received := func(node string) string {
				return d.do("exec", node, "--", "sh", "-c", "grep wlan /proc/net/dev | { read _ bytes _; echo $bytes; }")
			}
			near, far := received("n3"), received("n4")
			d.do("exec", "n2", "--", "ping", "-c1", "n1")
			Eventually(received).WithArguments("n3").Within(time.Minute).ShouldNot(Equal(near))
			Expect(received("n4")).To(Equal(far))
		})

		It("is its owner's alone", func() {
			for path, mode := range map[string]os.FileMode{"labs": 0o700, "labs/line-4.sock": 0o600} {
				info, err := os.Stat(filepath.Join(d.dir, path))
				Expect(err).NotTo(HaveOccurred())
				Expect(info.Mode().Perm()).To(Equal(mode))
			}
			if os.Geteuid() == 0 {
				other := desk{d.dir, withoutRoot}
				Expect(other.try("exec", "n1", "--", "true")).To(And(HaveField("Code", 3), HaveField("Stderr", ContainSubstring("belongs to another user"))))
			}
		})

		It("keeps its name, and is listed when there are several", func() {
			Expect(d.try("up", "line:4", "--detach")).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("line-4 is already running"))))
			d.do("up", "line:4", "--detach", "--name", "second")
			Expect(d.try("down")).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("--name with one of line-4, second"))))
			d.do("down", "--name", "second")
			Expect(d.do("status")).To(HavePrefix("Lab line-4"))
		})
	})
})
