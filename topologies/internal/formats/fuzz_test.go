package formats

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// fuzz checks that any input gives a placed error, or a topology that keeps the promises of its type.
func fuzz(f *testing.F, format string) {
	for name, holds := range samples {
		if name != snapshots && strings.HasPrefix(holds, format) {
			f.Add(string(readFile(f, filepath.Join("testdata", name))))
		}
	}
	if format == "" || format == pcap {
		f.Add(pcapOf(traffic(), 101, nil))
		f.Add(pcapngOf(traffic(), 1, append(make([]byte, 12), 8, 0)))
	}
	if format == netJSON || format == dot || format == graphML {
		out, err := Marshal(read(f, "testdata/village.core-xml", model.Options{}), "village", format)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(out))
	}
	f.Fuzz(func(t *testing.T, content string) { checkInput(t, format, content) })
}

func checkInput(t *testing.T, format, content string) {
	// In testdata, a CORE file finds its script.
	b := model.NewBuilder("testdata/input", model.Options{Format: format, Quality: len(content)%2 == 0})
	readContent(b, []byte(content))
	topology, err := finishRead(b)
	if err != nil {
		if _, placed := errors.AsType[*textfile.Error](err); !placed {
			t.Fatalf("%v names no place", err)
		}
		return
	}
	checkPromises(t, topology)
	if _, err := Marshal(topology, "", netJSON); err != nil {
		t.Fatal(err)
	}
	if end := topology.End(); topology.Trim(end/4, end/2, 3) == nil {
		checkPromises(t, topology)
	}
}

func TestDamagedSamplesKeepThePromises(t *testing.T) {
	contents := []string{pcapOf(traffic(), 101, nil), pcapngOf(traffic(), 101, nil)}
	for _, name := range slices.Sorted(maps.Keys(samples)) {
		if name != snapshots {
			contents = append(contents, string(readFile(t, filepath.Join("testdata", name))))
		}
	}
	splices := []string{"", "", "0", "-", "1e9", "1e-300", "1e300", ",", ";", `"`, "\n", " ", "{", "]", "null", "\xff"}
	random := rand.New(rand.NewPCG(1, 2))
	for _, whole := range contents {
		topology, err := parse(whole, model.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for range 1500 {
			content := whole
			for range 1 + random.IntN(3) {
				from, other := random.IntN(len(content)), random.IntN(len(whole))
				splice := splices[random.IntN(len(splices))]
				if random.IntN(3) == 0 {
					splice = whole[other:min(other+random.IntN(30), len(whole))]
				}
				content = content[:from] + splice + content[min(from+random.IntN(2)*len(splice)+random.IntN(2), len(content)):]
			}
			checkInput(t, topology.Format, content)
		}
	}
}

func checkPromises(t *testing.T, topology *model.Topology) {
	t.Helper()
	check := func(holds bool, promise string) {
		if !holds {
			t.Fatalf("broken: %s\n%+v", promise, topology)
		}
	}
	inOrder := func(times []time.Duration) bool { return slices.IsSorted(times) && (len(times) == 0 || times[0] >= 0) }
	check(len(topology.Nodes) > 0, "there are nodes")
	names := map[string]bool{}
	for _, node := range topology.Nodes {
		check(node.ID != "" && !names[node.ID], "ids are unique and not empty")
		names[node.ID] = true
		check(!topology.Ranged || len(node.Track) > 0, "where range decides, every node has a position")
		var times []time.Duration
		for _, point := range node.Track {
			check(math.Abs(point.X) <= model.MaxCoordinate && math.Abs(point.Y) <= model.MaxCoordinate, "positions are within the limit")
			times = append(times, point.At)
		}
		check(inOrder(times), "tracks are in time order")
	}
	checkLink := func(l model.Link) {
		check(l.A != l.B && min(l.A, l.B) >= 0 && max(l.A, l.B) < len(topology.Nodes), "a link joins two nodes")
		check(min(l.Forward, l.Reverse) >= 0 && max(l.Forward, l.Reverse) <= 1, "loss is a share")
		check(l.Delay >= 0 && l.Jitter >= 0 && l.Rate >= 0, "delay, jitter and rate are not negative")
	}
	pairs := map[model.Pair]bool{}
	for _, link := range topology.Links {
		checkLink(link)
		check(!pairs[link.Pair()], "a pair appears once")
		pairs[link.Pair()] = true
	}
	var times []time.Duration
	for _, contact := range topology.Contacts {
		checkLink(contact.Link)
		times = append(times, contact.At)
	}
	check(inOrder(times), "contacts are in time order")
}

func FuzzDetect(f *testing.F)     { fuzz(f, "") }
func FuzzNetJSON(f *testing.F)    { fuzz(f, netJSON) }
func FuzzMeshnetLab(f *testing.F) { fuzz(f, meshnetLab) }
func FuzzJSONInfo(f *testing.F)   { fuzz(f, jsonInfo) }
func FuzzTxtInfo(f *testing.F)    { fuzz(f, txtInfo) }
func FuzzDOT(f *testing.F)        { fuzz(f, dot) }
func FuzzGraphML(f *testing.F)    { fuzz(f, graphML) }
func FuzzCORE(f *testing.F)       { fuzz(f, coreXML) }
func FuzzCSV(f *testing.F)        { fuzz(f, table) }
func FuzzNS2(f *testing.F)        { fuzz(f, ns2) }
func FuzzBonnMotion(f *testing.F) { fuzz(f, bonnMotion) }
func FuzzONE(f *testing.F)        { fuzz(f, one) }
func FuzzEEL(f *testing.F)        { fuzz(f, eel) }
func FuzzCapture(f *testing.F)    { fuzz(f, pcap) }

func FuzzSnapshotName(f *testing.F) {
	f.Add("mesh-2024-05-31T14-00-09.json")
	f.Add("1717000000123.dot")
	f.Fuzz(func(t *testing.T, name string) {
		if date, ok := dateInName(name); ok && (date.Year() < 1900 || date.Year() > 2099) {
			t.Fatalf("%q is dated %v", name, date)
		}
	})
}
