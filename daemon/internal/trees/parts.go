package trees

import (
	"hash/crc32"
	"iter"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/wire"
)

// Lists can outgrow a packet. They travel in parts, and count only once all have come.
const (
	partHeaderLen = 8
	maxParts      = 128
	// maxAssembling bounds the lists that wait for a part.
	maxAssembling = 32
)

// A part is a piece of a list.
type part struct {
	// stamp tells one content of the list from another.
	stamp        uint32
	index, count uint8
	flags        uint16
	data         []byte
}

func (r *reader) part() part {
	p := part{stamp: r.uint32(), index: r.uint8(), count: r.uint8(), flags: r.uint16()}
	p.data = r.take(len(r.rest))
	r.bad = r.bad || p.index >= p.count || p.count > maxParts
	return p
}

// checksum is the stamp of a list that is known by its content. That of no bytes is 0.
func checksum(content []byte) uint32 { return crc32.ChecksumIEEE(content) }

// split yields the message bodies that carry some content, which is in whole
// words. Each begins with head, and is valid until the next.
func split(head []byte, stamp uint32, flags uint16, content []byte, maxBody int) iter.Seq[[]byte] {
	room := (maxBody - len(head) - partHeaderLen) &^ 3
	count := min(max((len(content)+room-1)/room, 1), maxParts)
	return func(yield func([]byte) bool) {
		for index := range count {
			body := append(bigEndian.AppendUint32(slices.Clip(head), stamp), byte(index), byte(count))
			body = bigEndian.AppendUint16(body, flags)
			if !yield(append(body, content[index*room:min((index+1)*room, len(content))]...)) {
				return
			}
		}
	}
}

// An assembler joins parts.
type assembler struct{ waiting []assembly }

type assembly struct {
	kind  wire.Type
	from  netip.Addr
	stamp uint32
	parts [][]byte
}

// add takes a part, and returns the whole content once it is there. That may be the part's own bytes.
func (a *assembler) add(kind wire.Type, from netip.Addr, p part) (content []byte, whole bool) {
	if p.count == 1 {
		return p.data, true
	}
	at := slices.IndexFunc(a.waiting, func(w assembly) bool { return w.kind == kind && w.from == from })
	if at >= 0 && (a.waiting[at].stamp != p.stamp || len(a.waiting[at].parts) != int(p.count)) {
		a.waiting, at = slices.Delete(a.waiting, at, at+1), -1
	}
	if at < 0 {
		a.waiting = slices.Delete(a.waiting, 0, max(len(a.waiting)+1-maxAssembling, 0))
		at, a.waiting = len(a.waiting), append(a.waiting, assembly{kind, from, p.stamp, make([][]byte, p.count)})
	}
	parts := a.waiting[at].parts
	parts[p.index] = append([]byte{}, p.data...)
	if slices.ContainsFunc(parts, func(data []byte) bool { return data == nil }) {
		return nil, false
	}
	a.waiting = slices.Delete(a.waiting, at, at+1)
	return slices.Concat(parts...), true
}
