package e2e_test

import (
	"fmt"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// brisk is the routing with which a small network converges in about a second.
const brisk = "{protocol: olsr, hello_interval: 300ms, tc_interval: 500ms}"

// scenarioFile saves the body of a scenario, and returns its path.
func scenarioFile(body string) string {
	GinkgoHelper()
	return writeFile("scenario.yaml", "version: 1\n"+body)
}

var _ = Describe("a lab of namespaces", func() {
	BeforeEach(needLabs)

	Describe("seen from inside", Ordered, func() {
		var (
			source string
			result *orchestrator.Result
		)
		BeforeAll(func() {
			needLabs()
			source = scenarioFile(`
duration: 5s
warmup: 3s
radios: {near: {}, far: {}}
nodes:
  a: {radios: [near, far]}
  b: {radios: [near]}
  c: {radios: [far], addresses: {far: 10.9.0.3}}
links: [{between: [a, b]}, {between: [a, c]}]
routing: ` + brisk + `
events:
  - {at: 0s, node: a, name: mark, run: "touch /run/mark"}
  - {at: 0s, node: b, name: server, run: "echo serving; exec sleep 1000", background: true}
  - {at: 3s, node: a, name: who, run: 'echo $(uname -n) $MESHBED_NODE $MESHBED_INTERFACES; pwd; echo $MESHBED_SCENARIO_DIR'}
  - {at: 3s, node: a, name: ownRun, run: "ls /run"}
  - {at: 3s, node: b, name: otherRun, run: "ls /run"}
  - {at: 3s, node: a, name: hosts, run: "cat /etc/hosts"}
  - {at: 3s, node: a, name: interfaces, run: "cat /proc/net/dev"}
  - {at: 3s, node: a, name: settings, run: "cd /proc/sys/net/ipv4/conf; cat near/forwarding */rp_filter all/send_redirects near/send_redirects"}
  - {at: 3s, node: b, name: status, run: "holsrd status"}
  - {at: 4500ms, node: b, name: slow, run: "sleep 1; echo finished"}
`)
			result = pass(source)
		})

		It("starts a command in its node's folder, with the node's name and radios", func() {
			Expect(result.Commands["who"].Output).To(Equal(fmt.Sprintf("a a near far\n%s/nodes/a\n%s\n", result.Dir, filepath.Dir(source))))
		})
		It("gives each node a /run of its own, which lasts", func() {
			Expect(result.Commands["ownRun"].Output).To(ContainSubstring("mark"))
			Expect(result.Commands["otherRun"].Output).NotTo(ContainSubstring("mark"))
		})
		It("resolves every hostname", func() {
			Expect(result.Commands["hosts"].Output).To(ContainSubstring("10.9.0.3 c c.far\n"))
		})
		It("names interfaces after radios, and lets none of the host's in", func() {
			Expect(result.Commands["interfaces"].Output).To(And(ContainSubstring("near:"), ContainSubstring("far:"), Not(MatchRegexp(`\b(eth|en|wl|docker)\w+:`))))
		})
		It("forwards, with no reverse-path filter and no redirects", func() {
			Expect(result.Commands["settings"].Output).To(MatchRegexp(`^1\n(0\n)+$`))
		})
		It("lets holsrd status reach the node's own daemon", func() {
			Expect(result.Commands["status"].Output).To(ContainSubstring("10.9.0.3"))
		})
		It("keeps a background command until the end, and lets a late one finish", func() {
			Expect(result.Commands["server"]).To(And(HaveField("ExitCode", 0), HaveField("Output", "serving\n")))
			Expect(result.Commands["slow"].Output).To(Equal("finished\n"))
		})
		It("saves each node's log, routes and status", func() {
			Expect(readFile(result.Dir, "nodes/b/log")).To(ContainSubstring("near"))
			Expect(readFile(result.Dir, "nodes/b/routes")).To(ContainSubstring("10.9.0.3/32 via " + result.Nodes["a"].Addresses["near"] + " dev near\n"))
			Expect(readFile(result.Dir, "nodes/b/status.json")).To(ContainSubstring(`"10.9.0.3"`))
		})
		It("says what the run cost", func() {
			Expect(result.Host.SetupS).To(BeNumerically(">", 0))
			Expect(result.Host.TestbedCPUS).To(BeNumerically(">", 0))
			Expect(result.Host.DaemonCPUS).To(HaveValue(BeNumerically(">", 0)))
			Expect(result.Host.DaemonPSSKiB).To(HaveValue(BeNumerically(">", 500)))
		})
	})

	DescribeTable("measures flows", func(family, network, behind string) {
		result := pass(scenarioFile(fmt.Sprintf(`
ip: %s
duration: 6s
warmup: 3s
radios: {wlan: {rate: 11Mbit}}
nodes:
  n: {count: 3, radios: [wlan]}
  gateway: {radios: [wlan], announce: ["%s"]}
links: [{between: [n1, n2]}, {between: [n2, n3]}, {between: [n3, gateway]}]
routing: %s
traffic:
  small: {from: n1, to: n3, size: 16, rate: 50pps, stop: 5s}
  large: {from: n3, to: n1, size: 1452, rate: 10pps, stop: 5s}
  outward: {from: n1, to: "%s", size: 100, rate: 10pps, stop: 5s}
`, family, network, brisk, behind)))
		Expect(result.Reachability).To(HaveValue(BeEquivalentTo(1)))
		for name, want := range map[string]struct{ packets, hops int }{"small": {100, 2}, "large": {20, 2}, "outward": {20, 3}} {
			Expect(result.Flows[name].Sent).To(BeEquivalentTo(want.packets), name)
			Expect(result.Flows[name].Received).To(BeEquivalentTo(want.packets), name)
			Expect(result.Flows[name].Hops).To(HaveValue(BeEquivalentTo(want.hops)), name)
		}
		Expect(result.Flows["outward"].Path).To(Equal([]string{"n1", "n2", "n3", "gateway"}))
		Expect(result.Drops).To(BeZero())
		// Four nodes send a HELLO every 225 to 300 ms for 3 s.
		Expect(result.Control.ByType["HELLO"].Messages).To(BeNumerically("~", 46, 12))
		Expect(result.Control.PacketsReceived).To(BeNumerically(">", result.Control.Packets))
		Expect(result.Control.ByType["HELLO"].BytesReceived).To(BeNumerically(">", result.Control.ByType["HELLO"].Bytes))
	},
		Entry("over IPv4, also to a network behind a gateway", "4", "192.0.2.0/24", "192.0.2.7"),
		Entry("over IPv6", "6", "2001:db8::/32", "2001:db8::7"),
	)

	It("carries a TCP transfer at nearly the radio's rate, and not above", func() {
		result := pass(scenarioFile(`
duration: 6s
warmup: 0s
radios: {wlan: {rate: 2Mbit, delay: 2ms, queue: 20}}
nodes: {n: {count: 3, radios: [wlan]}}
links: [{between: [n1, n2]}, {between: [n2, n3]}]
routing: {protocol: static}
traffic: {bulk: {from: n1, to: n3, protocol: tcp, stop: 4s}}
`))
		Expect(result.Flows["bulk"].GoodputBps).To(And(BeNumerically(">", 1.5e6), BeNumerically("<", 2e6)))
		Expect(result.Flows["bulk"].Ratio).To(HaveValue(BeEquivalentTo(1)))
	})

	It("delivers over a path whose way back is another", func() {
		need("ip")
		result := pass(scenarioFile(`
duration: 2s
warmup: 1s
radios: {left: {}, right: {}}
nodes:
  a: {radios: [left, right], addresses: {left: 10.1.0.1, right: 10.2.0.1}}
  b: {radios: [left, right], addresses: {left: 10.1.0.2, right: 10.2.0.2}}
links: [{between: [a, b], radio: left}, {between: [a, b], radio: right}]
routing: {protocol: static}
traffic: {there: {from: a, to: b, size: 64, rate: 20pps, stop: 1500ms}}
events:
  - {at: 0s, node: a, run: "ip route replace 10.1.0.2 via 10.2.0.2 dev right onlink"}
  - {at: 0s, node: b, run: "ip route replace 10.1.0.1 dev left"}
`))
		Expect(readFile(result.Dir, "nodes/a/routes")).To(ContainSubstring("10.1.0.2/32 via 10.2.0.2 dev right"))
		Expect(result.Flows["there"].Ratio).To(HaveValue(BeEquivalentTo(1)))
	})

	It("says of each lost packet where it was lost, and why", func() {
		need("ip")
		result := pass(scenarioFile(`
duration: 3s
warmup: 1s
radios: {wlan: {}}
nodes: {n: {count: 6, radios: [wlan], addresses: {wlan: 10.0.0.1}}}
links: [{between: [n1, n2]}, {between: [n2, n3]}, {between: [n2, n4]}, {between: [n1, n5], loss: 50%}]
routing: {protocol: static}
traffic:
  unknown: {from: n1, to: n3, size: 64, rate: 20pps, stop: 2s}
  refused: {from: n1, to: n4, size: 64, rate: 30pps, stop: 2s}
  lossy: {from: n1, to: n5, size: 64, rate: 100pps, stop: 2s}
  apart: {from: n1, to: n6, size: 64, rate: 10pps, stop: 2s}
events:
  - {at: 0s, node: n2, run: "ip route del 10.0.0.3; ip route replace unreachable 10.0.0.4"}
`), "--medium", "air")
		Expect(result.Flows["unknown"].Drops.NoRoute).To(BeEquivalentTo(20))
		Expect(result.Flows["refused"].Drops.NoRoute).To(BeEquivalentTo(30))
		Expect(result.Flows["apart"].Drops.NoRoute).To(BeEquivalentTo(10))
		Expect(result.Drops.NoRoute).To(BeEquivalentTo(60))
		Expect(result.Flows["lossy"].Drops.Loss + result.Flows["lossy"].Received).To(BeEquivalentTo(100))
		Expect(result.Reachability).To(HaveValue(BeNumerically("<", 1)))
	})

	It("kills, stops and starts daemons, and takes nodes down and up", func() {
		result := pass(scenarioFile(`
duration: 13s
warmup: 2s
topology: {source: "line:3"}
routing: ` + brisk + `
events:
  - {at: 2500ms, node: n2, do: kill}
  - {at: 2600ms, expect: "nodes.n2.routes == 2"}
  - {at: 4500ms, expect: "nodes.n1.routes == 0"}
  - {at: 4500ms, node: n2, do: start}
  - {at: 7s, expect: "nodes.n1.routes == 2"}
  - {at: 7s, node: n3, do: stop}
  - {at: 7s, node: n1, do: down}
  - {at: 7s, expect: "nodes.n1.routes == 0"}
  - {at: 7700ms, expect: "nodes.n3.routes == 0"}
  - {at: 9s, node: n3, do: start}
  - {at: 9s, node: n1, do: up}
expect: ["reachability == 1", "nodes.n1.routes == 2", "routing.calculations > 0"]
`))
		Expect(result.Expectations).To(HaveLen(8))
	})

	DescribeTable("moves a flow off a broken link", func(notify bool, leastLost, mostLost int) {
		result := pass(scenarioFile(fmt.Sprintf(`
duration: 10s
warmup: 4s
radios: {wlan: {rate: 11Mbit, notify: %v}}
nodes: {n: {count: 3, radios: [wlan]}}
links: [{between: [n1, n2]}, {between: [n2, n3]}, {between: [n1, n3]}]
routing: {protocol: olsr, hello_interval: 1s}
traffic: {voice: {from: n1, to: n3, size: 64, rate: 50pps, stop: 9500ms}}
events: [{at: 5s, link: [n1, n3], do: down}]
`, notify)))
		voice := result.Flows["voice"]
		Expect(voice.Path).To(Equal([]string{"n1", "n2", "n3"}))
		Expect(voice.Sent - voice.Received).To(And(BeNumerically(">=", leastLost), BeNumerically("<=", mostLost)))
	},
		Entry("within a second with notify", true, 1, 50),
		// The hold time of 3 s runs from the last HELLO, which came up to 1 s before the break.
		Entry("after the hold time without", false, 95, 175),
	)

	It("joins 50 nodes that are all in range, past the size of Linux's neighbour table", func() {
		result := pass(scenarioFile(`
duration: 4s
warmup: 1s
radios: {wlan: {range: 100m}}
nodes: {n: {count: 50, radios: [wlan], area: [0, 0, 10, 10]}}
routing: {protocol: static}
traffic: {all: {pairs: 2000, size: 64, rate: 1pps, stop: 2s}}
`))
		Expect(result.Size.Links).To(Equal(50 * 49 / 2))
		Expect(result.Delivery.Received).To(BeEquivalentTo(2000))
	})

	DescribeTable("routes a real community network", Serial, Label("slow"), func(file string, nodes int) {
		result := pass(corpus(file))
		Expect(result.Size.Nodes).To(Equal(nodes))
		Expect(result.Reachability).To(HaveValue(BeEquivalentTo(1)))
		Expect(result.Loops).To(BeZero())
		Expect(result.Stretch).To(HaveValue(BeEquivalentTo(1)))
		Expect(result.Delivery.Ratio).To(HaveValue(BeNumerically(">=", 0.99)))
	},
		Entry("ninux in Rome", "netjson/ninux-roma.json", 147),
		Entry("Freifunk Leipzig", "meshnet-lab/freifunk-leipzig.scrubbed.json", 210),
	)
})
