package capture

import (
	"encoding/binary"
	"iter"
	"math"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// The first four bytes of a capture.
const (
	pcapMicroseconds = 0xa1b2c3d4
	pcapNanoseconds  = 0xa1b23c4d
	pcapngSection    = 0x0a0d0d0a
)

// The other pcapng blocks and options that matter here.
const (
	pcapngByteOrder      = 0x1a2b3c4d
	pcapngInterface      = 1
	pcapngOldPacket      = 2
	pcapngSimplePacket   = 3
	pcapngEnhancedPacket = 6
	pcapngResolution     = 9
)

const cutShortNote = "left out: the end of the capture, which is cut short"

// frame is a record of a capture. Its bytes are the file's own, so no length that a file claims is ever allocated.
type frame struct {
	at       time.Duration
	linkType uint16
	data     []byte
}

// byteOrder finds the order in which the bytes spell one of the magic numbers, or nil.
func byteOrder(data []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, magic := range magics {
			if len(data) >= 4 && order.Uint32(data) == magic {
				return order
			}
		}
	}
	return nil
}

// Matches reports whether data starts as a pcap or a pcapng file does.
func Matches(data []byte) bool {
	return byteOrder(data, pcapMicroseconds, pcapNanoseconds) != nil ||
		len(data) >= 12 && byteOrder(data, pcapngSection) != nil && byteOrder(data[8:], pcapngByteOrder) != nil
}

func readFrames(b *model.Builder) iter.Seq[frame] {
	read := pcapFrames
	if byteOrder(b.Data, pcapngSection) != nil {
		read = pcapngFrames
	}
	return func(yield func(frame) bool) { read(b, yield) }
}

func pcapFrames(b *model.Builder, yield func(frame) bool) {
	const fileHeader, recordHeader = 24, 16
	order := byteOrder(b.Data, pcapMicroseconds, pcapNanoseconds)
	if order == nil || len(b.Data) < fileHeader {
		b.Fail("the file does not start with the header of a pcap or pcapng capture")
		return
	}
	tick := time.Microsecond
	if order.Uint32(b.Data) == pcapNanoseconds {
		tick = time.Nanosecond
	}
	linkType := uint16(order.Uint32(b.Data[20:]))
	for rest := b.Data[fileHeader:]; len(rest) > 0 && b.Err == nil; {
		if len(rest) < recordHeader || int64(order.Uint32(rest[8:])) > int64(len(rest)-recordHeader) {
			b.Remark(cutShortNote)
			return
		}
		end := recordHeader + int(order.Uint32(rest[8:]))
		at := time.Duration(order.Uint32(rest))*time.Second + time.Duration(order.Uint32(rest[4:]))*tick
		if !yield(frame{at, linkType, rest[recordHeader:end]}) {
			return
		}
		rest = rest[end:]
	}
}

type captureInterface struct {
	linkType       uint16
	ticksPerSecond uint64
}

func pcapngFrames(b *model.Builder, yield func(frame) bool) {
	const framing, packetHeader = 12, 20
	var (
		order      binary.ByteOrder
		interfaces []captureInterface
	)
	for rest := b.Data; len(rest) > 0 && b.Err == nil; {
		if len(rest) >= framing && byteOrder(rest, pcapngSection) != nil {
			order, interfaces = byteOrder(rest[8:], pcapngByteOrder), nil
		}
		if len(rest) < framing || order != nil && int64(order.Uint32(rest[4:])) > int64(len(rest)) {
			b.Remark(cutShortNote)
			return
		}
		damaged := func() { b.Fail("the capture is damaged at byte %d", len(b.Data)-len(rest)) }
		if order == nil || order.Uint32(rest[4:]) < framing {
			damaged()
			return
		}
		length := int(order.Uint32(rest[4:]))
		switch kind, body := order.Uint32(rest), rest[8:length-4]; {
		case kind == pcapngInterface && len(body) >= 8:
			interfaces = append(interfaces, captureInterface{order.Uint16(body), ticksPerSecond(order, body[8:])})
		case kind == pcapngSimplePacket:
			b.Omit("packets without a time")
		case (kind == pcapngEnhancedPacket || kind == pcapngOldPacket) && len(body) >= packetHeader:
			id, size := int64(order.Uint32(body)), int64(order.Uint32(body[12:]))
			if kind == pcapngOldPacket {
				id = int64(order.Uint16(body))
			}
			if id >= int64(len(interfaces)) || size > int64(len(body)-packetHeader) {
				damaged()
				return
			}
			ticks, rate := uint64(order.Uint32(body[4:]))<<32|uint64(order.Uint32(body[8:])), interfaces[id].ticksPerSecond
			at := time.Duration(min(ticks/rate, math.MaxUint32))*time.Second + time.Duration(math.Round(float64(ticks%rate)/float64(rate)*1e9))
			if !yield(frame{at, interfaces[id].linkType, body[packetHeader:][:size]}) {
				return
			}
		}
		rest = rest[length:]
	}
}

// ticksPerSecond reads the option if_tsresol: a negative power of ten, or with the top bit set, of two.
func ticksPerSecond(order binary.ByteOrder, options []byte) uint64 {
	for len(options) > 4 {
		if order.Uint16(options) == pcapngResolution {
			if power := options[4]; power&0x80 != 0 {
				return 1 << min(power&0x7f, 63)
			}
			return uint64(math.Pow10(int(min(options[4], 18))))
		}
		options = options[min(4+(int(order.Uint16(options[2:]))+3)&^3, len(options)):]
	}
	return 1e6
}
