// Package timeline records what a run's report replays: where the nodes were, their links, heads and routes,
// the flows' paths, and the series of the charts. It keeps a bounded number of frames and of changes,
// so that neither its memory nor its file grows with the length of a run. Judging a run is left to package measure.
package timeline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// File is the name of the saved timeline in a result folder.
const File = "timeline.json"

const version = 1

// Timeline is the record of one run. Times are in seconds. The report's scripts read it as it is saved.
type Timeline struct {
	Version     int    `json:"version"`
	Description string `json:"description"`
	// End is when the run ended, which is before its duration if it was interrupted.
	End    float64 `json:"end"`
	Warmup float64 `json:"warmup"`
	// Step is the time between frames. Frame 0 is the start, and LastFrame the end.
	Step      float64 `json:"step"`
	LastFrame int     `json:"lastFrame"`

	Radios []Radio `json:"radios"`
	Nodes  []Node  `json:"nodes"`
	Ports  []Port  `json:"ports"`
	Flows  []Flow  `json:"flows"`
	Events []Event `json:"events"`
	// Prefixes are the destinations of routes, other than the addresses of ports.
	Prefixes []string `json:"prefixes"`
	// Unit is the length in metres of one unit of Positions, or zero if no node has a position.
	Unit float64 `json:"unit"`

	// Positions has a track for each node. Key 0 is x and key 1 is y, both from 1 up.
	Positions Tracks `json:"positions"`
	// Links has a track for each sending port. The key is the receiving port, and the value 1 + the loss in percent.
	Links Tracks `json:"links"`
	// States has a track for each node. Key 0 is 1 while its daemon is not running; key 1 + level is 1 + its head.
	States Tracks `json:"states"`
	// Routes has a track for each node. The key is a port, or len(Ports) + an index of Prefixes.
	// The value is 256 × (1 + the next hop's port) + hops; 1 refuses the packet, and 2 has a next hop that no node owns.
	Routes Tracks `json:"routes"`
	// Paths has a track for each followed pair of each flow. Key 0 is 1 if the path arrives; key 1 + i is 1 + its ith node.
	Paths Tracks `json:"paths"`

	Series Series `json:"series"`
}

// Radio is one channel. Its range is in metres, and zero if it has only listed links.
type Radio struct {
	Name  string  `json:"name"`
	Level int     `json:"level"`
	Range float64 `json:"range"`
}

// Node is one node. It is LaidOut if the scenario gives it no position.
type Node struct {
	Name    string `json:"name"`
	LaidOut bool   `json:"laidOut,omitempty"`
}

// Port is one radio of one node.
type Port struct {
	Node    int    `json:"node"`
	Radio   int    `json:"radio"`
	Address string `json:"address"`
}

// Flow is one flow of traffic and what became of its packets.
type Flow struct {
	Name  string `json:"name"`
	Pairs int    `json:"pairs"`
	// Followed are the pairs whose paths were recorded.
	Followed []Pair `json:"followed"`
	Sent     int    `json:"sent"`
	Received int    `json:"received"`
	// Losses are in order of time.
	Losses []Loss `json:"losses"`
}

// Pair is a sender and a receiver, with their track in Paths.
type Pair struct {
	From  int `json:"from"`
	To    int `json:"to"`
	Track int `json:"track"`
}

// Event is something that the scenario made happen.
type Event struct {
	At   float64 `json:"at"`
	Text string  `json:"text"`
}

// Save writes the timeline into a result folder.
func (t *Timeline) Save(dir string) error {
	data, err := json.Marshal(t)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, File)
	if err = os.WriteFile(path, data, 0o666); err != nil {
		_ = os.Remove(path) // half a timeline would stand in the way of a report with none
	}
	return err
}

// Load reads the timeline of a result folder. It returns nil if the folder has none.
func Load(dir string) (*Timeline, error) {
	data, err := os.ReadFile(filepath.Join(dir, File))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	t, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; run the scenario again, or remove the file to get a report with no map", File, err)
	}
	return t, nil
}

func parse(data []byte) (*Timeline, error) {
	var t Timeline
	if err := json.Unmarshal(data, &t); err != nil {
		return nil, fmt.Errorf("not a timeline: %w", err)
	}
	if t.Version != version {
		return nil, fmt.Errorf("the timeline has version %d, and this meshbed reads version %d", t.Version, version)
	}
	for _, flow := range t.Flows {
		for _, loss := range flow.Losses {
			if loss.Node < NoNode || loss.Node >= len(t.Nodes) {
				return nil, fmt.Errorf("flow %q lost packets at node %d, and there are %d nodes", flow.Name, loss.Node, len(t.Nodes))
			}
		}
	}
	return &t, nil
}
