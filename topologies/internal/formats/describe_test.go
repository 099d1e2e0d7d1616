package formats

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeFile(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t testing.TB, path string, options model.Options) *model.Topology {
	t.Helper()
	topology, err := Read(path, options)
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

// parse reads content that has no name to give its format away.
func parse(content string, options model.Options) (*model.Topology, error) {
	b := model.NewBuilder("input", options)
	readContent(b, []byte(content))
	return finishRead(b)
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if _, placed := errors.AsType[*textfile.Error](err); !placed || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one that names the file and says %q", err, want)
	}
}

func nodeOf(t *testing.T, topology *model.Topology, id string) model.Node {
	t.Helper()
	i := slices.IndexFunc(topology.Nodes, func(node model.Node) bool { return node.ID == id })
	if i < 0 {
		t.Fatalf("no node %q", id)
	}
	return topology.Nodes[i]
}

func everLinked(t *model.Topology) []string {
	var pairs []string
	add := func(link model.Link) {
		a, b := t.Nodes[link.A].ID, t.Nodes[link.B].ID
		pairs = append(pairs, min(a, b)+"-"+max(a, b))
	}
	for _, link := range t.Links {
		add(link)
	}
	for _, contact := range t.Contacts {
		if contact.Up {
			add(contact.Link)
		}
	}
	slices.Sort(pairs)
	return slices.Compact(pairs)
}

// describe writes a topology as a line for each node, link and contact, without the notes.
func describe(t *model.Topology) string {
	lines := []string{t.Format}
	if t.Ranged {
		lines[0] += ", by range"
	}
	for _, node := range t.Nodes {
		line := node.ID
		for _, point := range node.Track {
			line += fmt.Sprintf(" %v(%.6g,%.6g)", point.At, point.X, point.Y)
		}
		for _, network := range node.Announce {
			line += " " + network.String()
		}
		lines = append(lines, line)
	}
	link := func(l model.Link) string {
		line := t.Nodes[l.A].ID + " - " + t.Nodes[l.B].ID
		if l.Forward != 0 || l.Reverse != 0 {
			line += fmt.Sprintf(" loss %.4g/%.4g", l.Forward, l.Reverse)
		}
		if l.Delay != 0 || l.Jitter != 0 || l.Rate != 0 {
			line += fmt.Sprintf(" %v±%v %d bit/s", l.Delay, l.Jitter, l.Rate)
		}
		return line
	}
	for _, l := range t.Links {
		lines = append(lines, link(l))
	}
	for _, c := range t.Contacts {
		if c.Up {
			lines = append(lines, fmt.Sprintf("%v up %s", c.At, link(c.Link)))
		} else {
			lines = append(lines, fmt.Sprintf("%v down %s", c.At, link(model.Link{A: c.A, B: c.B})))
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
