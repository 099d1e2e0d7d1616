package timeline

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"slices"
)

// Tracks is how a set of small tables changed: in each track, each key has a value, which is zero until it is set.
type Tracks struct {
	// Stride is the number of frames between the moments that were kept. The last frame is always kept.
	Stride int `json:"stride"`
	// Every says which tracks were kept: those whose number is a multiple of it.
	Every int `json:"every"`
	Count int `json:"count"`
	// Data is gzipped unsigned varints. For each track in turn: the number of its changes, which are sorted by key and frame;
	// then each key less the one before; then each frame; then each value.
	Data []byte `json:"data"`
}

// change is a key, a frame and a value, packed so that changes sort by key and frame.
type change uint64

const (
	frameBits = 10
	valueBits = 30
)

func newChange(key, frame, value int) change {
	return change(key)<<(frameBits+valueBits) | change(frame)<<valueBits | change(value)
}

func (c change) key() int   { return int(c >> (frameBits + valueBits)) }
func (c change) frame() int { return int(c>>valueBits) & (1<<frameBits - 1) }
func (c change) value() int { return int(c & (1<<valueBits - 1)) }

// encode returns the tracks in the form of Tracks.Data, with the changes that keep leaves of each sorted track.
func encode(tracks [][]change, keep func(sorted []change) []change) []byte {
	var (
		out                  bytes.Buffer
		sorted               []change
		keys, frames, values []byte
	)
	zip, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed) // fails only for an unknown level
	for _, track := range tracks {
		sorted = append(sorted[:0], track...)
		slices.Sort(sorted)
		sorted = keep(sorted)
		keys, frames, values = binary.AppendUvarint(keys[:0], uint64(len(sorted))), frames[:0], values[:0]
		key := 0
		for _, c := range sorted {
			keys = binary.AppendUvarint(keys, uint64(c.key()-key))
			frames = binary.AppendUvarint(frames, uint64(c.frame()))
			values = binary.AppendUvarint(values, uint64(c.value()))
			key = c.key()
		}
		for _, column := range [][]byte{keys, frames, values} {
			_, _ = zip.Write(column) // a Buffer cannot fail
		}
	}
	_ = zip.Close()
	return bytes.Clone(out.Bytes())
}

func all(sorted []change) []change { return sorted }

// effective keeps the changes that give a key another value than it had, starting from zero.
func effective(sorted []change) []change {
	kept, before := sorted[:0], change(0)
	for _, c := range sorted {
		if c.key() != before.key() {
			before = 0
		}
		if c.value() != before.value() {
			kept, before = append(kept, c), c
		}
	}
	return kept
}

// decode appends to each track the changes that encode wrote for it. The data never left this process, so it is sound.
func decode(tracks [][]change, data []byte) {
	zip, _ := gzip.NewReader(bytes.NewReader(data))
	data, _ = io.ReadAll(zip)
	next := func() int {
		n, size := binary.Uvarint(data)
		data = data[size:]
		return int(n)
	}
	for i, track := range tracks {
		count, key := next(), 0
		tracks[i] = append(track, make([]change, count)...)
		added := tracks[i][len(track):]
		for k := range added {
			key += next()
			added[k] = newChange(key, 0, 0)
		}
		for k := range added {
			added[k] |= newChange(0, next(), 0)
		}
		for k := range added {
			added[k] |= newChange(0, 0, next())
		}
	}
}
