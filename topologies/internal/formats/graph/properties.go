package graph

import (
	"fmt"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// property is an attribute as the graph formats write it and linkAttribute and nodeAttribute read it.
type property struct {
	name, value string
	numeric     bool
}

func numeric(name string, value float64) property { return property{name, model.Decimal(value), true} }

func nodeProperties(n model.Node) (list []property) {
	if len(n.Track) > 0 {
		start := n.Track.At(0)
		list = append(list, numeric("x", start.X), numeric("y", start.Y))
	}
	if len(n.Track) > 1 {
		list = append(list, property{name: trackAttribute, value: formatTrack(n.Track)})
	}
	if len(n.Announce) > 0 {
		list = append(list, property{name: announceAttribute, value: strings.Trim(fmt.Sprint(n.Announce), "[]")})
	}
	return list
}

func linkProperties(l model.Link) (list []property) {
	if l.Forward != 0 || l.Reverse != 0 {
		list = append(list, numeric("loss_ratio", l.Forward))
	}
	if l.Reverse != l.Forward {
		list = append(list, numeric("reverse_loss_ratio", l.Reverse))
	}
	if l.Delay != 0 {
		list = append(list, numeric("delay_ms", float64(l.Delay)/float64(time.Millisecond)))
	}
	if l.Jitter != 0 {
		list = append(list, numeric("jitter_ms", float64(l.Jitter)/float64(time.Millisecond)))
	}
	if l.Rate != 0 {
		list = append(list, numeric("rate_bps", float64(l.Rate)))
	}
	return list
}

// checkNames fails on a name with a character that the format cannot spell.
func checkNames(t *model.Topology, format string, forbidden func(rune) bool) error {
	for _, node := range t.Nodes {
		if strings.ContainsFunc(node.ID, forbidden) {
			return fmt.Errorf("%s cannot hold the control character in the name %q; netjson can", format, node.ID)
		}
	}
	return nil
}
