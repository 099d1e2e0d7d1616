// Package formats reads the graphs, traces and captures that other tools write, and writes some of them.
// It holds the table of formats, tells them apart by content, and plays a folder of dated snapshots.
// The importers are in the packages graph, trace and capture, and each fills a model.Builder.
// Radios, addresses and traffic are left to the scenario.
package formats

import (
	"bytes"
	"fmt"

	"github.com/meshbed/meshbed/topologies/internal/formats/capture"
	"github.com/meshbed/meshbed/topologies/internal/formats/graph"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/formats/trace"
)

// The formats, as Topology.Format and Options.Format spell them.
const (
	netJSON    = "netjson"
	meshnetLab = "meshnet-lab"
	jsonInfo   = "olsrd-jsoninfo"
	txtInfo    = "olsrd-txtinfo"
	dot        = "dot"
	graphML    = "graphml"
	coreXML    = "core-xml"
	table      = "csv"
	ns2        = "ns2"
	bonnMotion = "bonnmotion"
	one        = "one"
	eel        = "eel"
	pcap       = "pcap"
	snapshots  = "snapshots"
)

// A fileFormat is one kind of file.
type fileFormat struct {
	name string
	read func(*model.Builder)
	// limit is the size of the largest file, unpacked.
	limit int
	// write is nil for a format that is only read.
	write func(out *bytes.Buffer, t *model.Topology, name string) error
}

// all is the table of formats. detect.go tells them apart.
var all = []fileFormat{
	{netJSON, graph.ReadNetJSON, model.MaxDocumentSize, graph.WriteNetJSON},
	{meshnetLab, graph.ReadMeshnetLab, model.MaxDocumentSize, nil},
	{jsonInfo, graph.ReadJSONInfo, model.MaxDocumentSize, nil},
	{txtInfo, graph.ReadTxtInfo, model.MaxDocumentSize, nil},
	{dot, graph.ReadDOT, model.MaxDocumentSize, graph.WriteDOT},
	{graphML, graph.ReadGraphML, model.MaxDocumentSize, graph.WriteGraphML},
	{coreXML, graph.ReadCORE, model.MaxDocumentSize, nil},
	{table, trace.ReadCSV, model.MaxFileSize, nil},
	{ns2, trace.ReadNS2, model.MaxFileSize, trace.WriteNS2},
	{bonnMotion, trace.ReadBonnMotion, model.MaxFileSize, nil},
	{one, trace.ReadONE, model.MaxFileSize, nil},
	{eel, trace.ReadEEL, model.MaxFileSize, nil},
	{pcap, capture.Read, model.MaxFileSize, nil},
}

// Names lists the values of Options.Format.
func Names() []string {
	var names []string
	for _, f := range all {
		names = append(names, f.name)
	}
	return append(names, snapshots)
}

// Marshal gives a topology in one of the formats netjson, dot, graphml and ns2, such that Read gets the same back.
// ns2 holds movement and no links.
func Marshal(t *model.Topology, name, format string) ([]byte, error) {
	for _, f := range all {
		if f.name == format && f.write != nil {
			var out bytes.Buffer
			err := f.write(&out, t, name)
			return out.Bytes(), err
		}
	}
	return nil, fmt.Errorf("cannot write the format %q", format)
}
