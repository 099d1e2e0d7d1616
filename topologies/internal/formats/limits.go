package formats

import (
	"time"

	"github.com/meshbed/meshbed/topologies/internal/text"
)

// Limits on what a source may hold. Sizes count unpacked bytes.
const (
	maxFileSize     = 128 * text.MiB
	maxDocumentSize = 32 * text.MiB // JSON, XML and DOT, which are slower to read than lines
	maxFolderSize   = 256 * text.MiB
	maxSnapshots    = 20_000
	maxNodes        = 50_000
	maxLinks        = 1_000_000
	maxContacts     = 1_000_000
	maxWaypoints    = 3_000_000
	maxNesting      = 100
	maxFields       = 10_000 // columns of a row, words of a line, attributes of an element
	maxNameLength   = 255
	maxCoordinate   = 1e9
	maxYears        = 100
	maxTime         = maxYears * 365 * 24 * time.Hour
)
