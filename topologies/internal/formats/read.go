package formats

import (
	"bytes"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/capture"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// Read imports a file, or a folder of dated snapshots. Its errors are of type *textfile.Error.
func Read(path string, options model.Options) (*model.Topology, error) {
	b := model.NewBuilder(path, options)
	if info, err := b.Options.Disk.Stat(path); err == nil && info.IsDir() {
		readSnapshots(b)
		return finishRead(b)
	}
	data, err := b.Options.Disk.Load(path, model.MaxFileSize)
	if err != nil {
		return nil, err
	}
	readContent(b, data)
	return finishRead(b)
}

// readContent decodes the bytes of one file and hands them to their importer.
func readContent(b *model.Builder, data []byte) {
	b.Files = append(b.Files, b.File)
	b.Format, b.Data = b.Options.Format, data
	if b.Format == "" && capture.Matches(data) {
		b.Format = pcap
	}
	if b.Format != pcap {
		decode(b, data)
	}
	if b.Err == nil && b.Format == "" {
		b.Format = detect(b)
	}
	if b.Err != nil {
		return
	}
	for _, f := range all {
		if f.name != b.Format {
			continue
		}
		if len(b.Data) > f.limit {
			b.Fail("the file is larger than the limit of %d MiB for %s", f.limit/textfile.MiB, b.Format)
			return
		}
		f.read(b)
		b.Offset = model.NoOffset
		return
	}
	if b.Format == snapshots {
		b.Fail("the format snapshots takes a folder, and this is a file")
	}
	b.Fail("no format %q; the formats are %s", b.Format, strings.Join(Names(), ", "))
}

func decode(b *model.Builder, data []byte) {
	clean, note, err := textfile.Decode(b.File, data)
	if err != nil {
		b.Err = err
		return
	}
	if note != "" {
		b.Note("%s", note)
	}
	b.Data = clean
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

// finishRead refuses the options that the format does not take, and gives the topology.
func finishRead(b *model.Builder) (*model.Topology, error) {
	b.Offset = model.NoOffset
	switch {
	case len(b.Nodes) == 0: // Finish says so
	case b.Options.Threshold != 0 && b.Format != eel:
		b.Fail("topology.threshold applies to the path loss of an EEL file, and this is %s", b.Format)
	case b.Options.Movement != "" && b.Format != coreXML:
		b.Fail("topology.movement applies to a CORE file, and this is %s", b.Format)
	}
	return b.Finish()
}
