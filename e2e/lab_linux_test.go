package e2e_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	"github.com/meshbed/meshbed/e2e/hostprobe"
	"github.com/meshbed/meshbed/orchestrator"
)

const nobody = 65534

// A watchedRun is a `meshbed run` that a spec interferes with.
type watchedRun struct {
	*gexec.Session
	out string
}

// startRun starts a run, after adjust has had its say on the command.
func startRun(adjust func(*exec.Cmd), args ...string) watchedRun {
	GinkgoHelper()
	out := filepath.Join(tempDir(), "out")
	command := program("meshbed", append([]string{"run", "--out", out}, args...)...)
	// Every process of the lab inherits the environment, and is known by it.
	command.Env = append(os.Environ(), "E2E_RUN="+out)
	if adjust != nil {
		adjust(command)
	}
	return watchedRun{start(command), out}
}

// processes lists the run's processes that were started under a name, or all of them for "".
func (r watchedRun) processes(name string) (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		environment, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
		args, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
		if bytes.Contains(environment, []byte("E2E_RUN="+r.out+"\x00")) && bytes.HasPrefix(args, []byte(name)) {
			pids = append(pids, pid)
		}
	}
	return pids
}

func (r watchedRun) awaitProcess(name string) (pid int) {
	GinkgoHelper()
	Eventually(r.processes).WithArguments(name).Within(time.Minute).ProbeEvery(5 * time.Millisecond).Should(ContainElement(BeNumerically(">", 0)))
	return r.processes(name)[0]
}

// awaitMark waits until a run event has made the file "mark" in n1.
func (r watchedRun) awaitMark() {
	GinkgoHelper()
	mark := filepath.Join(r.out, "nodes/n1/mark")
	Eventually(mark).Within(time.Minute).Should(BeAnExistingFile())
}

func (r watchedRun) result(code int) *orchestrator.Result {
	GinkgoHelper()
	ended := finish(r.Session)
	Expect(ended.Code).To(Equal(code), "%s%s", ended.Stdout, ended.Stderr)
	result, err := orchestrator.ReadResult(r.out)
	Expect(err).NotTo(HaveOccurred())
	return result
}

func withoutRoot(command *exec.Cmd) {
	if os.Geteuid() == 0 {
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
}

// needUserNamespaces skips the spec on a host that allows labs only to root.
func needUserNamespaces() {
	GinkgoHelper()
	if err := hostprobe.UserNamespaces(); err != nil {
		Skip("missing tool: unprivileged user namespaces (" + err.Error() + ")")
	}
}

// under makes a command the arguments of a line of shell, in which it is "$@".
func under(line string) func(*exec.Cmd) {
	return func(command *exec.Cmd) {
		command.Path, command.Args = "/bin/sh", append([]string{"sh", "-c", line, "sh"}, command.Args...)
	}
}

// markedLine has a flow from 2 s on, and makes n1's mark at 3 s.
func markedLine(duration string) string {
	return scenarioFile(`
duration: ` + duration + `
warmup: 2s
topology: {source: "line:3"}
routing: ` + brisk + `
traffic: {voice: {from: n1, to: n3, size: 64, rate: 200pps}}
events: [{at: 3s, node: n1, run: "touch mark; exec sleep 1000", background: true}]
`)
}

var _ = Describe("a lab and its host", func() {
	BeforeEach(needLabs)

	Describe("with detour run three times at once", Ordered, Label("slow"), func() {
		var own, unprivileged, wrong watchedRun
		BeforeAll(func() {
			needLabs()
			need("ping")
			own = startRun(nil, "detour")
			wrong = startRun(nil, "detour", "--set", "expect[1]=flows.before.delay_ms.p50 <= 5")
			unprivileged = startRun(withoutRoot, "detour")
			for _, r := range []watchedRun{own, wrong, unprivileged} {
				ended := finish(r.Session)
				Expect(ended.Code).NotTo(Equal(4), ended.Stdout)
			}
		})
		expectPass := func(r watchedRun) {
			result := r.result(0)
			Expect(result.Commands["probe"].Output).To(ContainSubstring("3 received"))
			Expect(result.Events[0].RecoveryS).To(HaveValue(BeNumerically(">", 1)))
		}

		It("passes it as written", func() { expectPass(own) })
		It("exits 1 on a false expectation, and shows the measured value", func() {
			Expect(wrong.result(1).Verdict).To(Equal(orchestrator.Fail))
			Expect(string(wrong.Out.Contents())).To(MatchRegexp(`flows.before.delay_ms.p50 <= 5 +measured 4\d\b`))
		})
		It("passes it without root", func() {
			needUserNamespaces()
			expectPass(unprivileged)
		})
	})

	It("gives the result folder to the user who called sudo", func() {
		needRoot()
		r := startRun(func(c *exec.Cmd) { c.Env = append(c.Env, "SUDO_UID=65534", "SUDO_GID=65534") }, "line:2", "--duration", "1s", "--set", "traffic={}")
		Expect(filepath.Join(r.result(0).Dir, "nodes/n1/log")).To(BeAnExistingFile())
		Expect(filepath.WalkDir(r.out, func(path string, _ fs.DirEntry, _ error) error {
			info, err := os.Lstat(path)
			Expect(info.Sys()).To(HaveField("Uid", BeEquivalentTo(nobody)), path)
			return err
		})).To(Succeed())
	})

	DescribeTable("leaves nothing behind after kill -9", func(source func() string, await func(watchedRun)) {
		r := startRun(nil, source())
		await(r)
		r.Kill().Wait(time.Minute)
		// Namespaces have no name or mount, so they and their interfaces last only as long as a process.
		Eventually(r.processes).WithArguments("").Within(30 * time.Second).Should(BeEmpty())
		Expect(readFile("/proc/self/mountinfo")).NotTo(ContainSubstring("meshbed-lab"))
		Expect(net.Interfaces()).NotTo(ContainElement(HaveField("Name", MatchRegexp(`^port\d+$`))))
	},
		Entry("as the supervisor starts", func() string { return "grid:5x5" }, func(r watchedRun) { r.awaitProcess("meshbed-lab") }),
		Entry("as the daemons start", func() string { return "grid:5x5" }, func(r watchedRun) { r.awaitProcess("holsrd") }),
		Entry("with flows and commands running", func() string { return markedLine("60s") }, watchedRun.awaitMark),
		Entry("while it waits for a command after the end", func() string {
			return scenarioFile(`
duration: 1s
topology: {source: "line:2"}
events: [{at: 0s, node: n1, run: "sleep 2; touch mark; sleep 1000"}]
`)
		}, watchedRun.awaitMark),
	)

	It("writes what was measured on Ctrl-C", func() {
		r := startRun(func(c *exec.Cmd) { c.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }, markedLine("60s"))
		r.awaitMark()
		// A terminal signals the whole process group.
		Expect(syscall.Kill(-r.Command.Process.Pid, syscall.SIGINT)).To(Succeed())
		result := r.result(130)
		Expect(result.Verdict).To(Equal(orchestrator.Interrupted))
		Expect(result.Problems).To(BeEmpty())
		Expect(result.MeasuredS).To(And(BeNumerically(">=", 1), BeNumerically("<", 30)))
		Expect(result.Flows["voice"].Received).To(BeNumerically(">", 100))
		Expect(r.processes("")).To(BeEmpty())
	})

	It("fails the run when a daemon dies, with its node, status and log", func() {
		r := startRun(nil, markedLine("60s"))
		r.awaitMark()
		Expect(syscall.Kill(r.awaitProcess("holsrd"), syscall.SIGKILL)).To(Succeed())
		Expect(r.result(1).Problems).To(ConsistOf(MatchRegexp(`(?s)^node n\d: holsrd was ended by signal 9 .*running olsr`)))
	})

	It("calls a run invalid when it is starved of the processor", func() {
		r := startRun(nil, markedLine("7s"))
		r.awaitMark()
		supervisor := r.awaitProcess("meshbed-lab")
		// This is how a CPU quota treats a process.
		for range 25 {
			Expect(syscall.Kill(supervisor, syscall.SIGSTOP)).To(Succeed())
			time.Sleep(100 * time.Millisecond)
			Expect(syscall.Kill(supervisor, syscall.SIGCONT)).To(Succeed())
			time.Sleep(10 * time.Millisecond)
		}
		Expect(r.result(4).Problems).To(ConsistOf(And(ContainSubstring("could not keep time"), ContainSubstring("--backend virtual"))))
	})

	It("refuses a lab that the limit on open files cannot hold, and runs the size that it names", func() {
		needUserNamespaces()
		limited := func(c *exec.Cmd) {
			under(`ulimit -n 256 && exec "$@"`)(c)
			withoutRoot(c) // root would raise the limit
		}
		brief := []string{"--duration", "1s", "--set", "traffic={}"}
		refused := startRun(limited, append(brief, "line:100")...)
		Expect(finish(refused.Session)).To(And(HaveField("Code", 3), HaveField("Stderr", And(ContainSubstring("enough for 62 nodes"), ContainSubstring("ulimit -Hn")))))
		Expect(refused.out).NotTo(BeAnExistingFile())
		Expect(startRun(limited, append(brief, "line:62")...).result(0).Size.Nodes).To(Equal(62))
	})

	It("names the fix where user namespaces are switched off", func() {
		need("unshare", "setpriv")
		needUserNamespaces()
		// The limit is set inside a user namespace of the spec's own, in which meshbed has no capabilities.
		off := under(`exec unshare -Ur sh -c 'echo 0 >/proc/sys/user/max_user_namespaces && exec setpriv --bounding-set=-all "$@"' sh "$@"`)
		doctor := program("meshbed", "doctor")
		off(doctor)
		Expect(finish(start(doctor))).To(And(HaveField("Code", 3), HaveField("Stdout", MatchRegexp(`no +netns back end.*\n +fix: .*sudo`))))
		refused := startRun(off, "line:2")
		Expect(finish(refused.Session)).To(And(HaveField("Code", 3), HaveField("Stderr", ContainSubstring("user.max_user_namespaces"))))
		Expect(refused.out).NotTo(BeAnExistingFile())
	})

	It("works on a host whose firewall forwards nothing, and changes nothing there", func() {
		needRoot()
		need("unshare", "iptables", "iptables-save", "ip")
		// The host is a network namespace of the spec's own.
		const state = `{ iptables-save | grep -v '^#'; ip address; ip route; grep -r . /proc/sys/net/ipv4/conf; }`
		script := writeFile("host.sh", `set -e; iptables -P FORWARD DROP; `+state+` >before; "$@"; `+state+` >after; cmp before after`)
		r := startRun(under(`exec unshare -n sh `+script+` "$@"`), markedLine("5s"))
		Expect(r.result(0).Delivery.Ratio).To(HaveValue(BeNumerically(">", 0.9)))
	})

	It("runs its built-in holsrd where none stands beside it", func() {
		alone := filepath.Join(tempDir(), "meshbed")
		Expect(exec.Command("cp", filepath.Join(binDir, "meshbed"), alone).Run()).To(Succeed())
		r := startRun(func(c *exec.Cmd) { c.Path = alone }, markedLine("5s"))
		r.awaitMark()
		Expect(os.Readlink(fmt.Sprintf("/proc/%d/exe", r.awaitProcess("holsrd")))).To(Equal(alone))
		Expect(r.result(0).Reachability).To(HaveValue(BeEquivalentTo(1)))
	})

	It("takes netem where the kernel has it and the radios allow, and else says why not", func() {
		brief := []string{"--duration", "1s", "--set", "traffic={}"}
		forced := startRun(nil, append(brief, "line:2", "--medium", "netem")...)
		if ended := finish(forced.Session); ended.Code == 0 {
			Expect(pass("line:2", brief...).Medium).To(Equal("netem"))
		} else {
			Expect(ended).To(And(HaveField("Code", 3), HaveField("Stderr", And(ContainSubstring("module"), ContainSubstring("--medium air")))))
			Expect(pass("line:2", brief...).Medium).To(Equal("air"))
		}
		brief = append(brief, "--set", "radios.wlan.notify=true")
		Expect(pass("line:2", brief...).Medium).To(Equal("air"))
		Expect(meshbed(append([]string{"run", "line:2", "--medium", "netem"}, brief...)...)).To(And(HaveField("Code", 2), HaveField("Stderr", ContainSubstring("notify"))))
	})
})
