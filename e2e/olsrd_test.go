package e2e_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// mixedGrid is a 5×5 grid in which every neighbour of an olsrd is a holsrd. One
// node of each kind announces a network, and has a second radio for MID.
func mixedGrid(ip int, networks, aliases [2]string) string {
	var nodes, links strings.Builder
	for i := 1; i <= 25; i++ {
		extra := "radios: [wlan]"
		if i >= 24 {
			extra = fmt.Sprintf("radios: [wlan, wire], addresses: {wire: %q}, announce: [%q]", aliases[i-24], networks[i-24])
		}
		if i%2 == 1 {
			extra += ", routing: {protocol: olsrd}"
		}
		fmt.Fprintf(&nodes, "  n%d: {%s}\n", i, extra)
		if i%5 != 0 {
			fmt.Fprintf(&links, "  - {between: [n%d, n%d], radio: wlan}\n", i, i+1)
		}
		if i <= 20 {
			fmt.Fprintf(&links, "  - {between: [n%d, n%d], radio: wlan}\n", i, i+5)
		}
	}
	return fmt.Sprintf(`version: 1
ip: %d
duration: 24s
warmup: 18s
radios: {wlan: {}, wire: {}}
routing: {protocol: olsr, metric: etx, hello_interval: 1s, tc_interval: 1500ms}
nodes:
%slinks:
%straffic:
  across: {from: n1, to: n25, size: 64, rate: 20pps}
expect:
  - reachability == 1
  - loops == 0
  - flows.across.ratio >= 99%%
`, ip, &nodes, &links)
}

// olsrd forgets a change that comes within a second of its last computation,
// and with plain messages nothing repeats it. The spare node's leaving makes
// each olsrd compute once more, when it has heard everything else.
const mixedLine = `version: 1
duration: 24s
warmup: 18s
topology: {source: "line:7"}
routing: {protocol: olsr, metric: hops, hello_interval: 1s, tc_interval: 1500ms}
nodes:
  n1: {routing: {protocol: olsrd}}
  n3: {routing: {protocol: olsrd}}
  n5: {routing: {protocol: olsrd}}
traffic:
  across: {from: n1, to: n6, size: 64, rate: 20pps, start: 20s}
events:
  - {at: 11s, node: n7, do: down}
expect:
  - reachability == 1
  - stretch == 1
  - flows.across.ratio >= 99%
`

var _ = Describe("holsrd beside the real olsrd", func() {
	BeforeEach(func() {
		need("olsrd")
		needLabs()
	})

	DescribeTable("routes a grid in which they alternate, with ETX, HNA and MID",
		func(ip int, networks, aliases [2]string) {
			result := pass(writeFile("grid.yaml", mixedGrid(ip, networks, aliases)))
			for i := 1; i <= 23; i++ {
				routes := readFile(result.Dir, "nodes", fmt.Sprint("n", i), "routes")
				for _, destination := range append(networks[:], aliases[:]...) {
					Expect(routes).To(ContainSubstring(destination), "the routes of n%d", i)
				}
			}
		},
		Entry("on IPv4", 4, [2]string{"192.168.24.0/24", "192.168.25.0/24"}, [2]string{"172.16.0.24", "172.16.0.25"}),
		Entry("on IPv6", 6, [2]string{"fdaa:24::/64", "fdaa:25::/64"}, [2]string{"fdbb::24", "fdbb::25"}),
	)

	It("routes a mixed line with the messages of RFC 3626", func() {
		result := pass(writeFile("line.yaml", mixedLine))
		Expect(result.Control.ByType).To(And(HaveKey("HELLO"), HaveKey("TC"), Not(HaveKey("LQ_TC"))))
	})
})

const everyMessage = `version: 1
duration: 6s
radios: {wlan: {}, wire: {}}
routing: {protocol: olsr, hello_interval: 250ms, tc_interval: 500ms}
nodes:
  a: {radios: [wlan], announce: [192.168.1.0/24]}
  b: {radios: [wlan, wire]}
  c: {radios: [wire]}
links:
  - {between: [a, b]}
  - {between: [b, c]}
`

var _ = DescribeTable("tshark reads holsrd's packets with none malformed",
	func(metric string, types ...string) {
		need("tshark")
		needLabs()
		result := run(writeFile("messages.yaml", everyMessage), "--pcap", "--set", "routing.metric="+metric)
		captures, err := filepath.Glob(filepath.Join(result.Dir, "*.pcap*"))
		Expect(err).NotTo(HaveOccurred())
		Expect(captures).To(HaveLen(1))
		ended := finish(start(exec.Command("tshark", "-n", "-r", captures[0], "-Y", "udp.port == 698",
			"-T", "fields", "-E", "aggregator=/s", "-e", "olsr.message_type", "-e", "_ws.malformed")))
		Expect(ended.Code).To(BeZero(), ended.Stderr)
		Expect(strings.Fields(ended.Stdout)).To(And(ContainElements(types), HaveEach(BeElementOf(types))))
	},
	Entry("counting hops", "hops", "1", "2", "3", "4"),
	Entry("with ETX", "etx", "201", "202", "3", "4"),
)
