package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestParseAxis(t *testing.T) {
	for text, want := range map[string]string{
		"routing.protocol=olsr, holsr+iolsr":          `routing.protocol ["olsr" "holsr+iolsr"]`,
		"nodes.a.area=[0,0,9,9],[0,0,5,5]":            `nodes.a.area ["[0,0,9,9]" "[0,0,5,5]"]`,
		`nodes["a=b"].routing={protocol: olsr, a: b}`: `nodes["a=b"].routing ["{protocol: olsr, a: b}"]`,
		"events[0].run=a=1,b=2":                       `events[0].run ["a=1" "b=2"]`,
		"duration":                                    "write KEY=V1,V2",
		"seed=1,2":                                    "--seeds",
		"a=1,,2":                                      "empty",
		"a=1,1":                                       "twice",
		"a=[1,2":                                      "not closed",
	} {
		axis, err := ParseAxis(text)
		got := fmt.Sprintf("%s %q", axis.Key, axis.Values)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestShardsCoverEveryRunOnceCountedFromZeroOrOne(t *testing.T) {
	for _, from := range []int{0, 1} {
		owners := make([]int, 11)
		for index := from; index < from+3; index++ {
			shard, err := ParseShard(fmt.Sprintf("%d/3", index))
			if err != nil {
				t.Fatal(err)
			}
			for position := range owners {
				if shard.has(position) {
					owners[position]++
				}
			}
		}
		if !slices.Equal(owners, slices.Repeat([]int{1}, 11)) {
			t.Errorf("counted from %d, the runs have %v shards", from, owners)
		}
	}
	for _, bad := range []string{"4/3", "-1/3", "1/0", "1", "a/b"} {
		if _, err := ParseShard(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestASweepPastTheLimitIsRefusedBeforeItIsListed(t *testing.T) {
	design := Design{Seeds: 1 << 62}
	for i := range 70 {
		design.Axes = append(design.Axes, Axis{fmt.Sprint(i), []string{"a", "b"}})
	}
	if err := design.check(); err == nil || !strings.Contains(err.Error(), "100000") {
		t.Errorf("got %v", err)
	}
}

func FuzzFlags(f *testing.F) {
	f.Add(`a["b"]=[1,2],'3,4'`)
	f.Add("2/4")
	f.Fuzz(func(t *testing.T, text string) {
		if shard, err := ParseShard(text); err == nil && (shard.Index < 0 || shard.Index >= shard.Count) {
			t.Errorf("%q gave %+v", text, shard)
		}
		axis, err := ParseAxis(text)
		if err != nil {
			return
		}
		again, err := ParseAxis(axis.Key + "=" + strings.Join(axis.Values, ","))
		if err != nil || again.Key != axis.Key || !slices.Equal(again.Values, axis.Values) {
			t.Errorf("%q gave %q, and that gave %q, %v", text, axis, again, err)
		}
	})
}

func FuzzDesignFile(f *testing.F) {
	f.Add([]byte(`{"version": 1, "seeds": 2, "axes": [{"key": "a", "values": ["1", "2"]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if design, err := decodeDesign(data); err == nil {
			if runs := len(design.cells()); runs < 1 || runs > MaxRuns {
				t.Errorf("a design of %d runs was accepted", runs)
			}
		}
	})
}
