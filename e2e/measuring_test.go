package e2e_test

import (
	"context"
	"path/filepath"
	"strconv"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
	"github.com/meshbed/meshbed/topologies"
)

const measuringCases = "testdata/measuring"

func measuringCase(name string) string {
	GinkgoHelper()
	path, err := filepath.Abs(filepath.Join(measuringCases, name+".yaml"))
	Expect(err).NotTo(HaveOccurred())
	return path
}

// shown runs a source that must pass, and returns its result, its summary and its report.
func shown(source string, flags ...string) (result *orchestrator.Result, summary, report string) {
	GinkgoHelper()
	out := filepath.Join(tempDir(), "out")
	ended := meshbed(append([]string{"run", source, "--out", out}, flags...)...)
	Expect(ended.Code).To(BeZero(), ended.Stdout+ended.Stderr)
	result, err := orchestrator.ReadResult(out)
	Expect(err).NotTo(HaveOccurred())
	return result, ended.Stdout, readFile(out, "report.html")
}

func describeMeasuring(backend string) {
	try := func(name string, flags ...string) (*orchestrator.Result, string, string) {
		GinkgoHelper()
		if backend != "virtual" {
			needLabs()
		}
		return shown(measuringCase(name), append(flags, "--backend", backend)...)
	}

	It("says how many nodes an event cut off, and that the network is partitioned", Label("slow"), func() {
		result, summary, report := try("cut-node", "--set", "topology.source="+corpus("netjson/ninux-roma.json"))
		Expect(*result.Connectivity).To(BeNumerically("~", 0.526, 0.001))
		Expect(summary).To(And(ContainSubstring("39 nodes cut off"), ContainSubstring("partitioned"), Not(ContainSubstring("all reachable"))))
		Expect(report).To(And(ContainSubstring("The network is partitioned"), ContainSubstring("Connectivity")))
	})

	It("counts the queue of a node that goes down as queue drops, and shows a run with no expectations as completed", func() {
		result, summary, report := try("down-with-a-queue")
		Expect(result.Drops.Queue).To(BeNumerically("~", 90, 3))
		Expect(result.Drops.Queue + result.Drops.OutOfRange + result.Delivery.Received).To(BeEquivalentTo(180))
		Expect(result.Verdict).To(Equal(orchestrator.Pass))
		Expect(summary).To(And(ContainSubstring("COMPLETED"), Not(ContainSubstring("PASS"))))
		Expect(report).To(And(ContainSubstring(`class="verdict neutral">completed`), Not(ContainSubstring(`class="outcome good"`))))
	})

	It("counts the loss of a gateway in recovery and in a flow's outage", Label("slow"), func() {
		result, summary, _ := try("gateway-dies")
		Expect(*result.Flows["inet"].OutageS).To(BeNumerically("~", *result.Events[0].RecoveryS, 0.5))
		Expect(summary).NotTo(ContainSubstring("all stayed reachable"))
	})

	It("gives a queue's goodput as the radio's rate, less the headers", func() {
		result, _, _ := try("goodput")
		Expect(result.Delivery.GoodputBps).To(BeNumerically("~", 100e3*1000/1042, 1000))
	})

	It("does not blame an event for what movement does", Label("slow"), func() {
		result, summary, report := try("harmless-event")
		Expect(result.Events[0].Caveat).To(ContainSubstring("links changed by themselves"))
		Expect([]string{summary, report}).To(HaveEach(ContainSubstring("says little of the event")))
	})

	It("keeps a link to its own rate", func() { try("link-rate") })

	It("lets a restarted daemon take over its routes", func() { try("restart-keeps-routes") })

	It("lets generated nodes sense each other beyond their links", func() { try("sense-range") })

	It("shows a sparse network as partitioned, and draws pairs among all its nodes", Label("slow"), func() {
		_, summary, _ := try("sparse")
		Expect(summary).To(ContainSubstring("The network is partitioned"))
	})

	It("says in a sweep how many runs each mean is of", Label("slow"), func() {
		if backend != "virtual" {
			needLabs()
		}
		out := tempDir()
		ended := meshbed("sweep", measuringCase("never-recovers"), "--backend", backend, "--seeds", "10", "--jobs", "10", "--out", out)
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		recovered := 0
		for _, row := range readTable(out, "runs.csv") {
			if row["events[0].recovery_s"] != "" {
				recovered++
			}
		}
		means := readTable(out, "means.csv")[0]
		Expect(means).To(And(HaveKeyWithValue("reachability.n", "10"), HaveKeyWithValue("events[0].recovery_s.n", strconv.Itoa(recovered))))
		if backend == "virtual" {
			Expect(recovered).To(And(BeNumerically(">", 0), BeNumerically("<", 10)))
		}
		if recovered < 10 {
			Expect(ended.Stdout).To(ContainSubstring("In %d of 10 runs, routes were not complete again", 10-recovered))
		}
	})
}

var _ = Describe("Measuring", func() {
	Describe("in virtual time", func() { describeMeasuring("virtual") })
	Describe("on netns", func() { describeMeasuring("netns") })

	It("gives null for control traffic that it cannot tell from the rest", func() {
		needLabs()
		result := run("line:2", "--duration", "2s", "--set", `routing={protocol: command, command: "sleep 60"}`, "--set", "expect=[control.bytes < 1]")
		Expect(result.Verdict).To(Equal(orchestrator.Fail))
		Expect(readFile(result.Dir, "result.json")).To(ContainSubstring(`"bytes": null`))
	})

	It("waits in a live lab for the routes to an announced network", func() {
		needLabs()
		// The routes to the nodes come at once, and the one to the network after 2 s.
		scenario, err := topologies.Parse("late.yaml", []byte(`version: 1
topology: {source: "line:2"}
nodes:
  n1: {routing: {protocol: static}, announce: [192.0.2.0/24]}
  n2: {routing: {protocol: command, command: "ip route add 10.1.0.1 dev wlan; sleep 2; ip route add 192.0.2.0/24 via 10.1.0.1; exec sleep 60"}}
`))
		Expect(err).NotTo(HaveOccurred())
		need("ip")
		lab, err := orchestrator.Start(context.Background(), scenario, orchestrator.Options{Out: tempDir()})
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(func() { _, _ = lab.Stop() })
		Expect(lab.WaitForRoutes(context.Background())).To(Succeed())
		status, err := lab.Status(context.Background(), "n2")
		Expect(err).NotTo(HaveOccurred())
		Expect(status.Nodes["n2"].Routes).To(ContainElement(HaveField("Prefix", "192.0.2.0/24")))

		Expect(lab.Link(context.Background(), "n1", "n2", orchestrator.LinkEdit{Down: true})).To(Succeed())
		result, err := lab.Stop()
		Expect(err).NotTo(HaveOccurred())
		Expect(result.Events).To(HaveExactElements(HaveField("CutOff", HaveValue(Equal(1)))))
	})

	It("has no IPv6 relay send a redirect", func() {
		needLabs()
		pass(writeFile("relay.yaml", relayOnIPv6))
	})
})

const relayOnIPv6 = `version: 1
duration: 3s
warmup: 0s
ip: 6
topology: {source: "line:3"}
routing: {protocol: static}
traffic: {v: {from: n1, to: n3, rate: 20pps, stop: 2s}}
events:
  - {at: 2500ms, node: n2, run: "grep -x 'Icmp6OutRedirects[[:space:]]*0' /proc/net/snmp6"}
expect: [delivery.ratio == 1]
`
