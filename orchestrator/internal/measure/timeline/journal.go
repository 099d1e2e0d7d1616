package timeline

import "slices"

// budget bounds a journal: the changes that it holds after thinning, and the bytes of its Tracks.
type budget struct{ changes, bytes int }

// batchSize is how many changes are compressed at a time. It keeps the pause to some milliseconds.
const batchSize = 1 << 14

// journal collects Tracks. When it outgrows its budget it keeps every other moment,
// and once only the first and last are left, every other track.
//
// Within its budget it holds all but the latest changes compressed, at about two bytes each,
// so that a long run takes little more memory than a short one.
type journal struct {
	tracks        [][]change // the latest changes; those of one key are in order of time
	size          int        // of tracks
	batches       [][]byte   // the earlier changes, encoded, oldest first
	packed        int        // the changes in batches
	batchSize     int
	budget        budget
	last          int // the last frame
	stride, every int
	latest        []int32 // scratch for merge, by key
}

func newJournal(tracks, lastFrame int, b budget) *journal {
	return &journal{tracks: make([][]change, tracks), batchSize: batchSize, budget: b, last: lastFrame, stride: 1, every: 1}
}

// set gives a key its value from a frame on. Frames must not go back.
func (j *journal) set(track, key, frame, value int) {
	if track%j.every != 0 {
		return
	}
	j.tracks[track] = append(j.tracks[track], newChange(key, frame, value))
	j.size++
	switch held := j.packed + j.size; {
	case held > 2*j.budget.changes:
		j.fit()
	case held <= j.budget.changes && j.size == j.batchSize:
		j.pack()
	}
}

// pack moves the latest changes into a batch, unless merging them leaves few.
func (j *journal) pack() {
	if j.merge(); j.size < j.batchSize/2 {
		return
	}
	j.batches = append(j.batches, encode(j.tracks, all))
	j.packed, j.size = j.packed+j.size, 0
	clear(j.tracks)
}

// unpack brings every change back into tracks, and returns them.
func (j *journal) unpack() [][]change {
	if j.batches == nil {
		return j.tracks
	}
	earlier := make([][]change, len(j.tracks))
	for _, batch := range j.batches {
		decode(earlier, batch)
	}
	for i, track := range j.tracks {
		j.tracks[i] = append(earlier[i], track...)
	}
	j.batches, j.packed, j.size = nil, 0, j.packed+j.size
	return j.tracks
}

func (j *journal) fit() {
	j.unpack()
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
	data := encode(j.tracks, effective)
	for len(data) > j.budget.bytes && j.thin() {
		data = encode(j.tracks, effective)
	}
	return Tracks{Stride: j.stride, Every: j.every, Count: len(j.tracks), Data: data}
}
