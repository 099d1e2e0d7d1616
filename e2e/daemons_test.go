package e2e_test

import (
	"fmt"
	"os/exec"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// gatewayLine is a line of four nodes over two radios, with a flow into the network that the last announces.
func gatewayLine(family, routing string) string {
	network, behind := "192.0.2.0/24", "192.0.2.7"
	if family == "6" {
		network, behind = "2001:db8::/32", "2001:db8::7"
	}
	return scenarioFile(fmt.Sprintf(`
ip: %s
duration: 9s
warmup: 6s
radios: {west: {rate: 11Mbit}, east: {rate: 11Mbit}}
nodes:
  a: {radios: [west]}
  b: {radios: [west, east]}
  c: {radios: [east]}
  d: {radios: [east], announce: ["%s"]}
links: [{between: [a, b]}, {between: [b, c]}, {between: [c, d]}]
routing: %s
traffic: {outward: {from: a, to: "%s", size: 64, rate: 20pps}}
`, family, network, routing, behind))
}

func expectRouted(result *orchestrator.Result) {
	GinkgoHelper()
	Expect(result.Reachability).To(HaveValue(BeEquivalentTo(1)))
	Expect(result.Flows["outward"].Ratio).To(HaveValue(BeEquivalentTo(1)))
	Expect(result.Flows["outward"].Path).To(Equal([]string{"a", "b", "c", "d"}))
	Expect(result.Control.Bytes).To(BeNumerically(">", 0))
	Expect(result.Control.BytesReceived).To(BeNumerically(">=", result.Control.Bytes*9/10))
}

var _ = Describe("other routing daemons", func() {
	BeforeEach(needLabs)

	DescribeTable("babeld is measured as holsrd is", func(family string) {
		need("babeld")
		result := pass(gatewayLine(family, "{protocol: babeld, hello_interval: 200ms}"))
		expectRouted(result)
		Expect(result.Control.ByType).To(BeEmpty())
		Expect(result.Routing.Changes).To(BeNil())
		Expect(result.Nodes["a"].Heads).To(BeNil())
		Expect(result.Host.DaemonPSSKiB).To(HaveValue(BeNumerically(">", 0)))
	}, Entry("over IPv4", "4"), Entry("over IPv6", "6"))

	It("compares holsrd with babeld in the one table of a sweep", func() {
		need("babeld")
		out := tempDir()
		ended := meshbed("sweep", gatewayLine("4", "{hello_interval: 200ms}"), "--out", out, "--seeds", "1",
			"--set", "routing.tc_interval=500ms", "--vary", "routing.protocol=holsr,babeld")
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		GinkgoWriter.Print(ended.Stdout)
		Expect(ended.Stdout).To(MatchRegexp(`(?m)^ +holsr +\d.*\n +babeld +\d`))
		rows := readTable(out, "runs.csv")
		Expect(rows).To(HaveExactElements(HaveKeyWithValue("routing.protocol", "holsr"), HaveKeyWithValue("routing.protocol", "babeld")))
		for _, row := range rows {
			Expect(row).To(And(HaveKeyWithValue("reachability", "1"), HaveKeyWithValue("delivery.ratio", "1")))
			Expect(numberIn(row, "control.bytes")).To(BeNumerically(">", 0))
		}
		Expect(rows[1]).To(HaveKeyWithValue("routing.changes", ""))
	})

	It("runs any command as the daemon", func() {
		need("babeld")
		const babeld = `{protocol: command, control_port: 6696, command: "babeld -I '' -S state -w -h 0.2 -C 'redistribute proto 250' $MESHBED_INTERFACES"}`
		expectRouted(pass(gatewayLine("4", babeld)))
	})

	DescribeTable("fails at once when the command ends", func(command, problem string) {
		result := run("line:2", "--set", "routing.protocol=command", "--set", "routing.command="+command)
		Expect(result.Verdict).To(Equal(orchestrator.Fail))
		Expect(result.Problems).To(ConsistOf(MatchRegexp(problem)))
		Expect(result.Host.WallS).To(BeNumerically("<", 20))
	},
		Entry("with an error", "echo no such option >&2; exit 7", `(?s)^node n\d: .*status 7.*no such option`),
		Entry("by going into the background", "sleep 100 & true", `status 0.*foreground`),
	)

	It("fails the run when a run event does, with its output", func() {
		result := run(scenarioFile(`
duration: 1s
topology: {source: "line:2"}
events: [{at: 0s, node: n2, name: check, run: "echo broken; exit 3"}]
`))
		Expect(result.Verdict).To(Equal(orchestrator.Fail))
		Expect(result.Commands["check"].ExitCode).To(Equal(3))
		Expect(result.Problems).To(ConsistOf(MatchRegexp(`(?s)check in n2 exited with status 3.*broken`)))
	})

	It("names a daemon that is not installed", func() {
		for _, dir := range []string{"/usr/local/sbin", "/usr/sbin", "/sbin"} {
			if _, err := exec.LookPath(dir + "/olsrd"); err == nil {
				Skip("olsrd is in " + dir + ", where meshbed always looks")
			}
		}
		command := program("meshbed", "run", "line:2", "--set", "routing.protocol=olsrd")
		command.Env = []string{"PATH=" + tempDir()}
		ended := finish(start(command))
		Expect(ended.Code).To(Equal(3))
		Expect(strings.Split(ended.Stderr, "\n")).To(ContainElements(HaveSuffix("olsrd is not on PATH"), HavePrefix("fix: ")))
	})
})
