package daemon

import (
	"github.com/meshbed/meshbed/daemon/internal/fastolsr"
	"github.com/meshbed/meshbed/daemon/internal/holsr"
	"github.com/meshbed/meshbed/daemon/internal/iolsr"
	"github.com/meshbed/meshbed/daemon/internal/morhe"
	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/trees"
)

var growths = map[Growth]iolsr.Growth{Linear: iolsr.Linear, Exp2: iolsr.Exp2, Exp3: iolsr.Exp3}

// assemble is the one place that knows the extensions. The base creates the
// node's instances, and the timing extensions plug into all of them.
func assemble(node *olsr.Node, o Options) {
	switch o.Protocol.Base {
	case OLSR:
		node.AddFlatInstance()

	case HOLSR:
		holsr.Attach(node)

	case MORHE:
		morhe.Attach(node, morhe.Config(o.MORHE))

	case Trees:
		trees.Attach(node, trees.Config(o.Trees))
	}

	if o.Protocol.IOLSR {
		iolsr.Attach(node, growths[o.IOLSR.Growth])
	}

	if o.Protocol.FastOLSR {
		fast := o.FastOLSR
		fastolsr.Attach(node, fastolsr.Config{Always: fast.Mode == FastAlways, Interval: fast.Interval, TargetLoss: fast.TargetLoss})
	}
}
