package timeline

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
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

// budget bounds a journal: the changes that it holds after thinning, and the bytes of its Tracks.
type budget struct{ changes, bytes int }

// journal collects Tracks. When it outgrows its budget it keeps every other moment,
// and once only the first and last are left, every other track.
type journal struct {
	tracks        [][]change // each in order of time
	size          int
	budget        budget
	last          int // the last frame
	stride, every int
	latest        []int32 // scratch for merge, by key
}

func newJournal(tracks, lastFrame int, b budget) *journal {
	return &journal{tracks: make([][]change, tracks), budget: b, last: lastFrame, stride: 1, every: 1}
}

// set gives a key its value from a frame on. Frames must not go back.
func (j *journal) set(track, key, frame, value int) {
	if track%j.every != 0 {
		return
	}
	j.tracks[track] = append(j.tracks[track], newChange(key, frame, value))
	if j.size++; j.size > 2*j.budget.changes {
		j.fit()
	}
}

func (j *journal) fit() {
	j.merge()
	for j.size > j.budget.changes && j.thin() {
	}
}

// thin halves the detail. It reports false if there is none left to give up.
func (j *journal) thin() bool {
	switch {
	case j.stride < j.last:
		j.stride *= 2
	case j.every < len(j.tracks):
		j.every *= 2
	default:
		// One track alone is over the budget. It is bounded by its keys, so let it be.
		j.budget.changes = max(j.budget.changes, j.size)
		return false
	}
	j.merge()
	return true
}

// merge moves each change to the next moment that is kept, and keeps a key's last change at each.
func (j *journal) merge() {
	j.size = 0
	for i, track := range j.tracks {
		if i%j.every != 0 {
			j.tracks[i] = nil
			continue
		}
		kept := track[:0]
		for _, c := range track {
			key := c.key()
			c = newChange(key, min((c.frame()+j.stride-1)/j.stride*j.stride, j.last), c.value())
			if key >= len(j.latest) {
				j.latest = append(j.latest, make([]int32, key+1-len(j.latest))...)
			}
			// What another track left in latest fails the comparison, so it needs no clearing.
			if at := int(j.latest[key]); at < len(kept) && kept[at]>>valueBits == c>>valueBits {
				kept[at] = c
				continue
			}
			j.latest[key] = int32(len(kept))
			kept = append(kept, c)
		}
		if cap(kept) > 4*len(kept) {
			kept = slices.Clone(kept)
		}
		j.tracks[i] = kept
		j.size += len(kept)
	}
}

// finish ends the journal at a frame and encodes it.
func (j *journal) finish(lastFrame int) Tracks {
	j.last = lastFrame
	j.fit()
	data := j.encode()
	for len(data) > j.budget.bytes && j.thin() {
		data = j.encode()
	}
	return Tracks{Stride: j.stride, Every: j.every, Count: len(j.tracks), Data: data}
}

func (j *journal) encode() []byte {
	var (
		out                  bytes.Buffer
		sorted               []change
		keys, frames, values []byte
	)
	zip, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed) // fails only for an unknown level
	for _, track := range j.tracks {
		sorted = append(sorted[:0], track...)
		slices.Sort(sorted)
		keys, frames, values = keys[:0], frames[:0], values[:0]
		count, key, value := 0, 0, 0
		for _, c := range sorted {
			if (c.key() == key && c.value() == value) || (c.key() != key && c.value() == 0) {
				continue
			}
			keys = binary.AppendUvarint(keys, uint64(c.key()-key))
			frames = binary.AppendUvarint(frames, uint64(c.frame()))
			values = binary.AppendUvarint(values, uint64(c.value()))
			count, key, value = count+1, c.key(), c.value()
		}
		_, _ = zip.Write(slices.Concat(binary.AppendUvarint(nil, uint64(count)), keys, frames, values)) // a Buffer cannot fail
	}
	_ = zip.Close()
	return out.Bytes()
}
