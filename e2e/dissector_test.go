package e2e_test

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/orchestrator"
)

// tshark returns, for each frame of a run's capture that passes a filter, the fields joined by tabs.
// It uses the dissector that the run left beside the capture.
func tshark(result *orchestrator.Result, filter string, fields ...string) []string {
	GinkgoHelper()
	args := []string{
		"-n", "-r", filepath.Join(result.Dir, "capture.pcapng"), "-X", "lua_script:" + filepath.Join(result.Dir, "holsr.lua"),
		"-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE",
		"-Y", filter, "-T", "fields",
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	ended := finish(start(exec.Command("tshark", args...)))
	Expect(ended.Code).To(BeZero(), ended.Stderr)
	return slices.Collect(strings.FieldsFuncSeq(ended.Stdout, func(r rune) bool { return r == '\n' }))
}

// damaged matches the frames that Wireshark or our dissector finds fault with.
const damaged = `_ws.malformed || _ws.lua.error || holsr.malformed || ip.checksum.status == "Bad" || udp.checksum.status == "Bad"`

// An entry names a scenario in which some of our types are sent, and gives filters that must each match a frame.
// In a filter, ADDRESS(node radio) is that address, and a field that ends in [6] gets its 6 over IPv6.
var _ = DescribeTable("The Wireshark dissector names the fields of",
	func(scenario string, filters ...string) {
		need("tshark")
		for family, suffix := range map[string]string{"4": "", "6": "6"} {
			result := run(writeFile("scenario.yaml", scenario), "--backend", "virtual", "--pcap", "--set", "ip="+family)
			replacements := []string{"[6]", suffix}
			for name, node := range result.Nodes {
				for radio, address := range node.Addresses {
					replacements = append(replacements, "ADDRESS("+name+" "+radio+")", address)
				}
			}
			Expect(tshark(result, damaged, "frame.number")).To(BeEmpty())
			for _, filter := range filters {
				filter = strings.NewReplacer(replacements...).Replace(filter)
				Expect(tshark(result, filter, "frame.number")).NotTo(BeEmpty(), filter)
			}
		}
	},

	Entry("the messages of OLSR trees", strings.Replace(threeTrees, "protocol: trees", "protocol: trees, trees: {threshold: 5}", 1),
		`holsr.branch.node[6] == ADDRESS(a1 wlan) && holsr.branch.parent[6] == ADDRESS(hub1 wlan) && holsr.branch.tree[6] == ADDRESS(hub1 wlan)
			&& holsr.branch.depth == 1 && holsr.branch.max_depth == 3 && holsr.branch.degree == 1`,
		`holsr.leaf.node[6] == ADDRESS(a3 wlan) && holsr.leaf.tree[6] == ADDRESS(hub2 wlan) && holsr.leaf.distance == 3`,
		`holsr.super_hello.next_super_hop[6] == ADDRESS(hub2 wlan) && holsr.super_hello.leaf[6] == ADDRESS(a3 wlan)
			&& holsr.super_hello.next_hop[6] == ADDRESS(b1 wlan) && holsr.super_hello.root[6] == ADDRESS(hub2 wlan) && holsr.super_hello.state == "MPR"`,
		`holsr.super_tc.root[6] == ADDRESS(hub1 wlan) && holsr.super_tc.flags == "R" && holsr.super_tc.neighbour[6] == ADDRESS(hub2 wlan) && holsr.super_tc.distance == 3`,
		`holsr.super_hna.root[6] == ADDRESS(hub1 wlan) && holsr.super_hna.nodes == 4 && holsr.super_hna.prefix == "ADDRESS(a2 wlan)"`,
		`holsr.tree_members.member == "ADDRESS(b2 wlan)" && holsr.tree_members.parts == 1`,
		`holsr.tree_exits.child[6] == ADDRESS(a3 wlan) && holsr.tree_exits.tree[6] == ADDRESS(hub2 wlan) && holsr.tree_exits.prefix == "ADDRESS(c3 wlan)"`,
		`holsr.tree_mode.epoch == 1`,
	),

	Entry("CIA and HTC", handover,
		`holsr.cia.head[6] == ADDRESS(far handheld) && holsr.cia.distance == 2 && holsr.cia.seq > 0`,
		`holsr.htc.form == "full" && holsr.htc.seq > 0 && holsr.htc.part == 0 && holsr.htc.parts == 1 && holsr.htc.kind == "reached"
			&& holsr.htc.prefix_length >= 32 && holsr.htc.count > 1 && holsr.htc.address[6] == ADDRESS(camp handheld)`,
	),
	Entry("FAST_HELLO, FAST_LINK and REFRESH", fastAndSlow,
		`holsr.fast_hello.kind == "call" && holsr.fast_hello.address[6] == ADDRESS(post wlan)`,
		`holsr.fast_hello.kind == "offer" && holsr.fast_hello.address[6] == ADDRESS(car wlan)`,
		`holsr.fast_hello && !holsr.fast_hello.kind`,
		`holsr.fast_link.mobile[6] == ADDRESS(car wlan)`,
		`holsr.refresh`,
	),
)

// fastAndSlow has both timing extensions.
const fastAndSlow = `version: 1
duration: 10s
radios: {wlan: {notify: true}}
nodes: {post: {radios: [wlan]}, car: {radios: [wlan], routing: {fast-olsr: {mode: always}}}}
links: [{between: [post, car]}]
routing: {protocol: iolsr+fast-olsr}
`

// twoRadios has a flow that crosses from one radio to another.
const twoRadios = `version: 1
duration: 8s
warmup: 4s
radios: {left: {}, right: {}}
nodes: {a: {radios: [left]}, b: {radios: [left, right]}, c: {radios: [right]}}
links: [{between: [a, b]}, {between: [b, c]}]
routing: {protocol: olsr, hello_interval: 250ms, tc_interval: 500ms}
traffic: {across: {from: a, to: c, size: 101, rate: 10pps}}
`

var _ = DescribeTable("A capture has each frame once, on the interface of its radio",
	func(backend string) {
		need("tshark")
		if backend != "virtual" {
			needLabs()
		}
		result := run(writeFile("scenario.yaml", twoRadios), "--backend", backend, "--pcap")
		Expect(tshark(result, damaged, "frame.number")).To(BeEmpty())
		Expect(tshark(result, "olsr", "frame.interface_name")).To(ContainElements("left", "right"))

		frames := map[string]int64{}
		flow := "udp.length == 109 && !icmp && frame.time_epoch >= 4 && frame.time_epoch <= 8 && ip.dst == " + result.Nodes["c"].Addresses["right"]
		for _, frame := range tshark(result, flow, "frame.interface_name", "ip.ttl") {
			frames[frame]++
		}
		arrived := result.Flows["across"].Received
		Expect(arrived).To(BeNumerically(">", 0))
		Expect(frames).To(Equal(map[string]int64{"left\t255": arrived, "right\t254": arrived}))
	},
	Entry("in virtual time", "virtual"),
	Entry("on netns", "netns"),
)
