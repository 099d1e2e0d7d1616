package daemon

import (
	"errors"

	"github.com/meshbed/meshbed/daemon/internal/holsr"
	"github.com/meshbed/meshbed/daemon/internal/morhe"
	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/trees"
)

var errNotLinked = errors.New("this build does not have it")

// assemble is the one place that knows the extensions. The base creates the
// node's instances, and the timing extensions plug into all of them.
func assemble(node *olsr.Node, o Options) error {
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
		return errNotLinked
	}

	if o.Protocol.FastOLSR {
		return errNotLinked
	}
	return nil
}
