package formats

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/text"
)

// Options say how to read a source. The zero value suits most.
type Options struct {
	// Format is one of Names, or empty to tell it from the content.
	Format string
	// Quality turns recorded link quality into loss.
	Quality bool
	// Threshold is the highest path loss of an EEL file, in dB, that still gives a link. Zero means 110.
	Threshold float64
	// Movement is the path of an ns-2 script that takes the place of the one a CORE file names.
	Movement string
	// Disk is what files are read through. With none, they are read afresh.
	Disk *text.Files
}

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
	capture    = "pcap"
	snapshots  = "snapshots"
)

type importer struct {
	name  string
	read  func(*builder)
	limit int
}

var importers = []importer{
	{netJSON, readNetJSON, maxDocumentSize},
	{meshnetLab, readMeshnetLab, maxDocumentSize},
	{jsonInfo, readJSONInfo, maxDocumentSize},
	{txtInfo, readTxtInfo, maxDocumentSize},
	{dot, readDOT, maxDocumentSize},
	{graphML, readGraphML, maxDocumentSize},
	{coreXML, readCORE, maxDocumentSize},
	{table, readTable, maxFileSize},
	{ns2, readNS2, maxFileSize},
	{bonnMotion, readBonnMotion, maxFileSize},
	{one, readONE, maxFileSize},
	{eel, readEEL, maxFileSize},
	{capture, readCapture, maxFileSize},
}

// Names lists the values of Options.Format.
func Names() []string {
	var names []string
	for _, importer := range importers {
		names = append(names, importer.name)
	}
	return append(names, snapshots)
}

// Read imports a file, or a folder of dated snapshots. Its errors are of type *text.Error.
func Read(path string, options Options) (*Topology, error) {
	b := newBuilder(path, options)
	if info, err := b.options.Disk.Stat(path); err == nil && info.IsDir() {
		readSnapshots(b)
		return b.finish()
	}
	data, err := b.options.Disk.Load(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	b.parse(data)
	return b.finish()
}

// parse decodes the bytes of one file and hands them to their importer.
func (b *builder) parse(data []byte) {
	b.Files = append(b.Files, b.file)
	b.Format, b.data = b.options.Format, data
	if b.Format == "" && isCapture(data) {
		b.Format = capture
	}
	if b.Format != capture {
		b.decode(data)
	}
	if b.err == nil && b.Format == "" {
		b.Format = b.detect()
	}
	if b.err != nil {
		return
	}
	for _, importer := range importers {
		if importer.name != b.Format {
			continue
		}
		if len(b.data) > importer.limit {
			b.fail("the file is larger than the limit of %d MiB for %s", importer.limit/text.MiB, b.Format)
			return
		}
		importer.read(b)
		b.offset = nowhere
		return
	}
	if b.Format == snapshots {
		b.fail("the format snapshots takes a folder, and this is a file")
	}
	b.fail("no format %q; the formats are %s", b.Format, strings.Join(Names(), ", "))
}

func (b *builder) decode(data []byte) {
	clean, note, err := text.Decode(b.file, data)
	if err != nil {
		b.err = err
		return
	}
	if note != "" {
		b.note("%s", note)
	}
	b.data = clean
	blankHTTPHeaders(clean)
}

// blankHTTPHeaders overwrites the headers that olsrd's plugins put first, and so keeps the line numbers.
func blankHTTPHeaders(data []byte) {
	if !bytes.HasPrefix(data, []byte("HTTP/")) {
		return
	}
	for i := range bytes.Index(data, []byte("\n\n")) {
		if data[i] != '\n' {
			data[i] = ' '
		}
	}
}

// shown quotes a piece of the file for a message, cut to a length that suits one.
func shown[T string | []byte](piece T) string {
	const most = 60
	if len(piece) > most {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(string(piece[:most]), ""))
	}
	return fmt.Sprintf("%q", piece)
}
