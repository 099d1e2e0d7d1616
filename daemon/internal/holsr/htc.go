package holsr

import (
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A form is one of the three kinds of HTC (paper §II.B.3).
type form uint8

const (
	full form = iota
	update
	request
)

// An htc is the body of a Hierarchical TC.
type htc struct {
	form form
	// seq numbers the versions of the originator's list. An update leads from
	// the version before it.
	seq uint16
	// part counts from 0 among the parts of a full HTC. Other forms have one.
	part, parts uint16
	// entries of a request are the heads that it asks, or none to ask all.
	entries list
}

const (
	htcHeaderLen   = 8
	blockHeaderLen = 4
)

// append encodes the entries in the order given. Neighbours of one kind and
// length share a block.
func (h htc) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, byte(h.form), 0), h.seq)
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, h.part), h.parts)
	for rest := h.entries; len(rest) > 0; {
		count := 1
		for count < len(rest) && compareBlocks(rest[0], rest[count]) == 0 {
			count++
		}
		b = binary.BigEndian.AppendUint16(append(b, byte(rest[0].kind), byte(rest[0].Bits())), uint16(count))
		for _, e := range rest[:count] {
			b = wire.AppendAddr(b, e.Addr())
		}
		rest = rest[count:]
	}
	return b
}

func compareBlocks(a, b entry) int { return cmp.Or(cmp.Compare(a.kind, b.kind), a.Bits()-b.Bits()) }

// pack orders entries by block, and splits them so that each share fits a body.
// There is always at least one share.
func pack(entries list, family wire.Family, maxBody int) []list {
	entries = slices.Clone(entries)
	slices.SortStableFunc(entries, compareBlocks)
	var shares []list
	first, size := 0, htcHeaderLen
	for i, e := range entries {
		size += family.AddrLen()
		if i == 0 || compareBlocks(entries[i-1], e) != 0 {
			size += blockHeaderLen
		}
		if size > maxBody {
			shares = append(shares, entries[first:i])
			first, size = i, htcHeaderLen+blockHeaderLen+family.AddrLen()
		}
	}
	return append(shares, entries[first:])
}

// parseHTC decodes a body. Its entries are appended to scratch, and come in order.
func parseHTC(family wire.Family, body []byte, scratch list) (htc, error) {
	if len(body) < htcHeaderLen {
		return htc{}, wire.ErrBody
	}
	h := htc{
		form: form(body[0]), seq: binary.BigEndian.Uint16(body[2:]),
		part: binary.BigEndian.Uint16(body[4:]), parts: binary.BigEndian.Uint16(body[6:]), entries: scratch[:0],
	}
	if h.form > request || h.part >= h.parts || h.form != full && h.parts != 1 {
		return htc{}, wire.ErrBody
	}
	for rest, size := body[htcHeaderLen:], family.AddrLen(); len(rest) > 0; {
		if len(rest) < blockHeaderLen {
			return htc{}, wire.ErrBody
		}
		k, bits, count := kind(rest[0]), int(rest[1]), int(binary.BigEndian.Uint16(rest[2:]))
		rest = rest[blockHeaderLen:]
		if k > withdrawn || k == withdrawn && h.form != update || bits > 8*size || count*size > len(rest) {
			return htc{}, wire.ErrBody
		}
		for range count {
			h.entries = append(h.entries, entry{netip.PrefixFrom(family.Addr(rest), bits).Masked(), k})
			rest = rest[size:]
		}
	}
	h.entries = h.entries.sort()
	return h, nil
}
