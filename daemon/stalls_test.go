package daemon

import (
	"slices"
	"testing"
	"time"
)

func TestTheLongestStallSinceAnyTimeIsKept(t *testing.T) {
	var s stalls
	for i, length := range []time.Duration{2000, 5000, 1000, 3000, 500, 10} {
		s.add(time.Duration(i+1)*10*time.Second, length*time.Millisecond)
	}
	want := []Stall{{AgoS: 40, LengthS: 5}, {AgoS: 20, LengthS: 3}, {AgoS: 10, LengthS: 0.5}}
	if got := s.at(time.Minute); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
