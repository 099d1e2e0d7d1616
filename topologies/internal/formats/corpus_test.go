package formats

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

func corpus(t *testing.T, name string) string {
	t.Helper()
	folder := os.Getenv("MESHBED_CORPUS")
	if folder == "" {
		t.Skip("MESHBED_CORPUS is not set")
	}
	return filepath.Join(folder, name)
}

func corpusTable(t *testing.T, name string) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(string(readFile(t, corpus(t, name)))))
	reader.Comma, reader.FieldsPerRecord = '\t', -1
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s has %d rows: %v", name, len(rows), err)
	}
	return rows[1:]
}

func TestCorpusHasItsExpectedSizes(t *testing.T) {
	for _, row := range corpusTable(t, "EXPECTED.tsv") {
		t.Run(row[0], func(t *testing.T) {
			for _, quality := range []bool{true, false} {
				topology := read(t, corpus(t, row[0]), model.Options{Quality: quality})
				if got := strconv.Itoa(len(topology.Nodes)); got != row[1] {
					t.Errorf("%s nodes, want %s", got, row[1])
				}
				if got := strconv.Itoa(len(everLinked(topology))); len(row) > 2 && row[2] != "" && got != row[2] {
					t.Errorf("%s links, want %s", got, row[2])
				}
				if !quality {
					t.Log(topology.Format, len(topology.Links), len(topology.Contacts), topology.Notes)
				}
			}
		})
	}
}

func TestCorpusHasItsExpectedPositions(t *testing.T) {
	for _, row := range corpusTable(t, "POSITIONS.tsv") {
		topology := read(t, corpus(t, row[0]), model.Options{})
		at, _ := time.ParseDuration(row[2] + "s")
		x, _ := model.ParseNumber(row[3])
		y, _ := model.ParseNumber(row[4])
		if got := nodeOf(t, topology, row[1]).Track.At(at); math.Hypot(got.X-x, got.Y-y) > 0.01 {
			t.Errorf("%s: node %s is at %v, want %v, %v", row[0], row[1], got, x, y)
		}
	}
}

func TestCorpusGraphWithoutNodesIsRefused(t *testing.T) {
	_, err := Read(corpus(t, "graphml/yed-empty.graphml"), model.Options{})
	wantError(t, err, "no nodes")
}

func TestCorpusOlsrdCapturesGiveALineOfFour(t *testing.T) {
	ipv4 := []string{"10.0.1.1-10.0.1.2", "10.0.1.2-10.0.2.2", "10.0.2.2-10.0.3.2"}
	for name, want := range map[string][]string{
		"olsrd-rfc-ipv4.pcap": ipv4,
		"olsrd-etx-ipv4.pcap": ipv4,
		"olsrd-etx-ipv6.pcap": {"fd00:1::1-fd00:1::2", "fd00:1::2-fd00:2::2", "fd00:2::2-fd00:3::2"},
	} {
		topology := read(t, corpus(t, "pcap/"+name), model.Options{})
		if got := everLinked(topology); len(topology.Nodes) != 4 || !slices.Equal(got, want) || len(topology.Contacts) > 0 {
			t.Errorf("%s gives\n%s", name, describe(topology))
		}
		if far := topology.Nodes[len(topology.Nodes)-1]; len(far.Announce) != 1 {
			t.Errorf("%s: %s announces %v, want one network", name, far.ID, far.Announce)
		}
	}
}

func TestCorpusCapturesOfEveryLinkTypeAreRead(t *testing.T) {
	for name, nodes := range map[string]int{
		"ns3-bug780-1-0.pcap":                     3,
		"ns3-olsr-hello-regression-test-0-1.pcap": 2,
		"ns3-olsr-tc-regression-test-1-1.pcap":    3,
		"tcpdump-OLSRv1_HNA_sgw_1.pcap":           3,
	} {
		if topology := read(t, corpus(t, "pcap/"+name), model.Options{}); len(topology.Nodes) != nodes {
			t.Errorf("%s gives\n%s", name, describe(topology))
		} else {
			t.Log(describe(topology), topology.Notes)
		}
	}
}

func TestCorpusCOREFollowsItsScript(t *testing.T) {
	topology := read(t, corpus(t, "core-xml/core-tutorial3.xml"), model.Options{Movement: corpus(t, "ns2/core-tutorial3-movements1.txt")})
	if got := nodeOf(t, topology, "1").Track.At(time.Second); got.X != 190.1 || got.Y != 225.05 {
		t.Errorf("after a setdest at speed 0, node 1 is at %v", got)
	}
}
