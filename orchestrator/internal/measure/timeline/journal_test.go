package timeline

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"flag"
	"maps"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

// at reads the values of a track in a frame, as the report's script does.
func (tr Tracks) at(t rapid.TB, track, frame int) map[int]int {
	zip, err := gzip.NewReader(bytes.NewReader(tr.Data))
	if err != nil {
		t.Fatal(err)
	}
	in := bufio.NewReader(zip)
	next := func() int {
		n, err := binary.ReadUvarint(in)
		if err != nil {
			t.Fatal(err)
		}
		return int(n)
	}
	var numbers []int
	for range track + 1 {
		numbers = make([]int, 3*next())
		for i := range numbers {
			numbers[i] = next()
		}
	}
	state, key, count := map[int]int{}, 0, len(numbers)/3
	for i := range count {
		if key += numbers[i]; numbers[count+i] <= frame {
			state[key] = numbers[2*count+i]
		}
	}
	maps.DeleteFunc(state, func(_, value int) bool { return value == 0 })
	return state
}

func TestWhatIsKeptIsExactHoweverMuchIsThinned(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		const tracks, keys = 4, 6
		last := rapid.IntRange(0, 12).Draw(t, "last frame")
		limit := rapid.IntRange(1, 150).Draw(t, "budget")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		j := newJournal(tracks, last, budget{changes: limit, bytes: 1 << 20})
		j.batchSize = rapid.IntRange(1, 40).Draw(t, "batch size")

		truth := make([][tracks]map[int]int, last+1)
		state := [tracks]map[int]int{{}, {}, {}, {}}
		for frame := range truth {
			for range random.IntN(30) {
				track, key, value := random.IntN(tracks), random.IntN(keys), random.IntN(3)*200
				j.set(track, key, frame, value)
				if state[track][key] = value; value == 0 {
					delete(state[track], key)
				}
				if held := j.packed + j.size; held > 2*max(limit, 2*keys) {
					t.Fatalf("%d changes are held with a budget of %d", held, limit)
				}
			}
			for track := range state {
				truth[frame][track] = maps.Clone(state[track])
			}
		}

		kept := j.finish(last)
		for frame := range truth {
			for track := 0; track < tracks && (frame%kept.Stride == 0 || frame == last); track += kept.Every {
				if got := kept.at(t, track, frame); !maps.Equal(got, truth[frame][track]) {
					t.Fatalf("track %d in frame %d is %v, want %v", track, frame, got, truth[frame][track])
				}
			}
		}
	})
}

func TestTracksFitTheirBytesWhenNothingCompresses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	j := newJournal(50, 100, budget{changes: 1 << 20, bytes: 20_000})
	for frame := range 100 {
		for range 500 {
			j.set(random.IntN(50), random.IntN(20), frame, random.IntN(1<<valueBits))
		}
	}
	if kept := j.finish(100); len(kept.Data) > 20_000 || kept.Stride == 1 || kept.Every != 1 {
		t.Errorf("%d bytes, with every %d frames and every %d tracks", len(kept.Data), kept.Stride, kept.Every)
	}
}

func TestALongRunIsHeldInAFewBytesForEachChange(t *testing.T) {
	const tracks, changes = 130, 500_000
	random := rand.New(rand.NewPCG(1, 1))
	j := newJournal(tracks, maxFrames, routeBudget)
	for i := range changes {
		track := random.IntN(tracks)
		j.set(track, random.IntN(200), i*maxFrames/changes, (track+random.IntN(8))<<8|random.IntN(6))
	}
	held := 0
	for _, track := range j.tracks {
		held += 8 * cap(track)
	}
	for _, batch := range j.batches {
		held += cap(batch)
	}
	if held > 4*changes {
		t.Errorf("%d changes take %d bytes", changes, held)
	}
}
