package e2e_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// replayView is the part of what inspect shows that an import decides.
type replayView struct {
	Format string
	Size   struct{ Nodes, Links int }
	Nodes  map[string]struct{ Position []float64 }
	Links  []struct{ Between [2]string }
	Notes  []string
}

func inspectReplay(source string, flags ...string) replayView {
	GinkgoHelper()
	return decode[replayView](meshbed(append([]string{"inspect", source, "--format", "json"}, flags...)...))
}

// importSample returns the path of one of the importers' own samples.
func importSample(name string) string {
	GinkgoHelper()
	path, err := filepath.Abs(filepath.Join("..", "topologies", "internal", "formats", "testdata", name))
	Expect(err).NotTo(HaveOccurred())
	return path
}

// corpusRows returns the rows below the header of one of the corpus's tables.
func corpusRows(name string) (rows [][]string) {
	GinkgoHelper()
	for _, line := range strings.Split(strings.TrimRight(readFile(corpus(name)), "\n"), "\n")[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	Expect(rows).NotTo(BeEmpty())
	return rows
}

var _ = Describe("Replay", func() {
	routesAndDelivers := func(source, format string, flags ...string) {
		GinkgoHelper()
		Expect(inspectReplay(source).Format).To(Equal(format))
		pass(source, append(flags, "--backend", "virtual", "--set", "expect=[reachability == 1, loops == 0, delivery.received > 0]")...)
	}

	DescribeTable("runs a file of each format",
		func(name, format string, flags ...string) { routesAndDelivers(importSample(name), format, flags...) },
		func(name, _ string, _ ...string) string { return name },
		Entry(nil, "village.netjson", "netjson"),
		Entry(nil, "village.meshnet-lab", "meshnet-lab"),
		Entry(nil, "village.olsrd-jsoninfo", "olsrd-jsoninfo"),
		Entry(nil, "village.olsrd-txtinfo", "olsrd-txtinfo"),
		Entry(nil, "village.dot", "dot"),
		Entry(nil, "village.graphml", "graphml"),
		Entry(nil, "village.core-xml", "core-xml"),
		Entry(nil, "village.ns2", "ns2"),
		Entry(nil, "village.bonnmotion", "bonnmotion"),
		Entry(nil, "village.one", "one"),
		Entry(nil, "village.eel", "eel", "--set", "topology.until=15s"),
		Entry(nil, "edges.csv", "csv", "--set", "topology.quality=true"),
		Entry(nil, "degrees.csv", "csv", "--set", "radios.wlan.range=1500m"),
		Entry(nil, "snapshots", "snapshots"),
	)

	DescribeTable("runs other people's files",
		func(name, format string, flags ...string) { routesAndDelivers(corpus(name), format, flags...) },
		func(name, _ string, _ ...string) string { return name },
		Entry(nil, "netjson/multiple-links.json", "netjson"),
		Entry(nil, "meshnet-lab/17_node_mesh_network.json", "meshnet-lab"),
		Entry(nil, "olsrd/olsrd-doc-all.json", "olsrd-jsoninfo"),
		Entry(nil, "olsrd/netdiff-olsr-2-links.txt", "olsrd-txtinfo"),
		Entry(nil, "olsrd/olsrlivegraph-topology.dot", "dot"),
		Entry(nil, "graphml/zoo-Abilene.graphml", "graphml"),
		Entry(nil, "core-xml/core-sample1.xml", "core-xml"),
		Entry(nil, "ns2/core-sample1.scen", "ns2"),
		Entry(nil, "bonnmotion/rwp_10.movements.gz", "bonnmotion", "--set", "topology.until=100s"),
		Entry(nil, "one/one-report-extra-columns.txt", "one", "--set", "topology.from=19m", "--set", "topology.speedup=20"),
		Entry(nil, "eel/tutorial-scenario-first120s.eel", "eel"),
		Entry(nil, "pcap/olsrd-etx-ipv6.pcap", "pcap"),
	)

	It("shows the sizes and positions that the corpus expects", func() {
		for _, row := range corpusRows("EXPECTED.tsv") {
			size := inspectReplay(corpus(row[0])).Size
			Expect(strconv.Itoa(size.Nodes)).To(Equal(row[1]), row[0])
			if len(row) > 2 && row[2] != "" {
				Expect(strconv.Itoa(size.Links)).To(Equal(row[2]), row[0])
			}
		}
		for _, row := range corpusRows("POSITIONS.tsv") {
			var x, y float64
			Expect(fmt.Sscan(row[3]+" "+row[4], &x, &y)).To(Equal(2))
			position := inspectReplay(corpus(row[0]), "--at", row[2]+"s").Nodes[row[1]].Position
			Expect(position).To(HaveExactElements(BeNumerically("~", x, 0.01), BeNumerically("~", y, 0.01)), "%v", row)
		}
	})

	DescribeTable("finds a line of four routers in a capture at its end", func(name string) {
		view := inspectReplay(corpus("pcap/" + name + ".pcap"))
		degrees := map[string]int{}
		for _, link := range view.Links {
			degrees[link.Between[0]]++
			degrees[link.Between[1]]++
		}
		Expect(view.Size).To(Equal(struct{ Nodes, Links int }{4, 3}))
		Expect(degrees).To(ConsistOf(1, 2, 2, 1))
	}, EntryDescription("%s"), Entry(nil, "olsrd-rfc-ipv4"), Entry(nil, "olsrd-etx-ipv4"), Entry(nil, "olsrd-etx-ipv6"))

	It("runs a result again under another protocol, with the same links at the same times", func() {
		trace := writeFile("walk.txt", readFile(importSample("village.one")))
		first := pass(trace, "--backend", "virtual", "--set", "topology.speedup=2")
		Expect(os.Remove(trace)).To(Succeed())
		second := pass(first.Dir, "--backend", "virtual", "--set", "routing.protocol=static", "--set", "expect=[control.packets == 0]")

		history := func(dir string) string { return meshbed("convert", dir, "--to", "netjson").Stdout }
		Expect(history(first.Dir)).To(ContainSubstring("20 1 2 down"))
		Expect(history(second.Dir)).To(Equal(history(first.Dir)))
	})

	It("says what it left out", func() {
		Expect(meshbed("inspect", importSample("village.eel")).Stdout).To(And(ContainSubstring("eel"), ContainSubstring("antennaprofile")))
	})

	It("refuses a line that it does not understand, and runs none", func() {
		marker := filepath.Join(tempDir(), "ran")
		ended := meshbed("run", writeFile("trace", "$node_(0) set X_ 1\nexec touch "+marker+"\n"), "--backend", "virtual")
		Expect(ended.Code).To(Equal(2))
		Expect(ended.Stderr).To(ContainSubstring("trace:2: "))
		Expect(marker).NotTo(BeAnExistingFile())
	})

	DescribeTable("keeps to the result folder, whatever the nodes are called", func(backend string) {
		if backend == "netns" {
			needLabs()
		}
		around := tempDir()
		names := []string{"../../escaped", around + "/absolute", "$(touch " + around + "/ran)", "..", "<script>"}
		edges := "source,target\n"
		for i := 1; i < len(names); i++ {
			edges += names[i-1] + "," + names[i] + "\n"
		}
		ended := meshbed("run", writeFile("names.csv", edges), "--backend", backend, "--out", filepath.Join(around, "out"),
			"--duration", "10s", "--set", "routing.hello_interval=250ms", "--set", "routing.tc_interval=500ms", "--format", "json")
		result := decode[struct {
			Reachability float64
			Nodes        map[string]struct{}
		}](ended)
		Expect(result.Reachability).To(Equal(1.0))
		for _, name := range names {
			Expect(result.Nodes).To(HaveKey(name))
		}
		Expect(os.ReadDir(around)).To(HaveExactElements(HaveField("Name()", "out")))
	}, Entry("in virtual time", "virtual"), Entry("in namespaces", "netns"))

	It("converts a trace to a file that gives the same links", func() {
		source := importSample("village.core-xml")
		for _, to := range []string{"netjson", "dot", "graphml", "scenario"} {
			converted := writeFile("converted", meshbed("convert", source, "--to", to).Stdout)
			for at, links := range map[string]int{"0s": 2, "20s": 1} {
				view := inspectReplay(converted, "--at", at)
				Expect(view.Links).To(HaveLen(links), to)
				Expect(view.Nodes).To(Equal(inspectReplay(source, "--at", at).Nodes), to)
			}
		}
	})
})
