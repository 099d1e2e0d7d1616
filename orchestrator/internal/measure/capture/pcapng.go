// Package capture writes the frames of a run as pcapng, with an interface for each radio.
// Each frame appears once, when its sender puts it on the air, whoever then receives it.
//
// The few blocks that it needs are written here, because gopacket's writer brings in every protocol decoder,
// whose set-up would be paid by each copy of meshbed that runs as a node's daemon.
package capture

import (
	"bufio"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// The names in a result folder of the capture, and of the Wireshark dissector for holsrd's own message types.
const (
	File          = "capture.pcapng"
	DissectorFile = "holsr.lua"
)

//go:embed holsr.lua
var dissector []byte

// Numbers from the pcapng specification (draft-ietf-opsawg-pcapng).
const (
	blockSection   = 0x0a0d0d0a
	blockInterface = 1
	blockNames     = 4
	blockPacket    = 6

	byteOrderMagic = 0x1a2b3c4d
	linkEthernet   = 1

	optionEnd         = 0
	optionName        = 2
	optionApplication = 4
	optionResolution  = 9
	recordIPv4        = 1
	recordIPv6        = 2

	nanoseconds = 9
)

var little = binary.LittleEndian

// Writer writes a capture. It is safe for concurrent use. Frames are stamped with the time of the run,
// counted from the Unix epoch, so that a capture's times are those of the scenario and the report.
type Writer struct {
	plan *topologies.Plan

	mu          sync.Mutex
	file        *os.File
	out         *bufio.Writer
	body, frame []byte
}

// Create starts the capture of a run of the plan in a result folder, with the dissector beside it.
func Create(dir string, plan *topologies.Plan) (*Writer, error) {
	if err := os.WriteFile(filepath.Join(dir, DissectorFile), dissector, 0o666); err != nil {
		return nil, err
	}
	file, err := os.Create(filepath.Join(dir, File))
	if err != nil {
		return nil, err
	}
	w := &Writer{plan: plan, file: file, out: bufio.NewWriterSize(file, 256<<10)}

	section := little.AppendUint32(nil, byteOrderMagic)
	section = little.AppendUint32(section, 1)          // version 1.0
	section = little.AppendUint64(section, ^uint64(0)) // length not given
	w.block(blockSection, option(option(section, optionApplication, "meshbed"), optionEnd, ""))

	for _, radio := range plan.Radios {
		body := little.AppendUint64(nil, linkEthernet) // and no limit to a frame's length
		body = option(option(body, optionName, radio.Name), optionResolution, string(rune(nanoseconds)))
		w.block(blockInterface, option(body, optionEnd, ""))
	}

	var names []byte
	for _, port := range plan.Ports {
		record := uint16(recordIPv4)
		if port.Address.Is6() {
			record = recordIPv6
		}
		names = option(names, record, string(port.Address.AsSlice())+plan.Nodes[port.Node].Hostname+"\x00")
	}
	w.block(blockNames, option(names, optionEnd, ""))
	return w, nil
}

// option appends an option or a name record, which are coded alike.
func option(body []byte, code uint16, value string) []byte {
	body = little.AppendUint16(little.AppendUint16(body, code), uint16(len(value)))
	return pad(append(body, value...))
}

func pad(body []byte) []byte { return append(body, make([]byte, -len(body)&3)...) }

// block writes a block. The bufio.Writer remembers an error, and Close reports it.
func (w *Writer) block(kind uint32, body []byte) {
	size := uint32(len(body) + 12)
	block := little.AppendUint32(little.AppendUint32(w.out.AvailableBuffer(), kind), size)
	_, _ = w.out.Write(little.AppendUint32(append(block, body...), size))
}

// Frame adds an Ethernet frame that a port sent.
func (w *Writer) Frame(now time.Duration, from impairments.Port, frame []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.packet(now, from, frame)
}

func (w *Writer) packet(now time.Duration, from impairments.Port, frame []byte) {
	stamp := uint64(max(now, 0))
	w.body = w.body[:0]
	for _, word := range [...]uint32{uint32(w.plan.Ports[from].Radio), uint32(stamp >> 32), uint32(stamp), uint32(len(frame)), uint32(len(frame))} {
		w.body = little.AppendUint32(w.body, word)
	}
	w.body = pad(append(w.body, frame...))
	w.block(blockPacket, w.body)
}

// Close completes the file, and reports any write that failed.
func (w *Writer) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := errors.Join(w.out.Flush(), w.file.Close()); err != nil {
		return fmt.Errorf("the capture is incomplete: %w", err)
	}
	return nil
}
