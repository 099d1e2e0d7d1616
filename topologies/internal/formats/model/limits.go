package model

import (
	"time"

	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// Limits on what a source may hold. Sizes count unpacked bytes.
const (
	MaxFileSize     = 128 * textfile.MiB
	MaxDocumentSize = 32 * textfile.MiB // JSON, XML and DOT, which are slower to read than lines
	MaxFolderSize   = 256 * textfile.MiB
	MaxSnapshots    = 20_000
	MaxNodes        = 50_000
	MaxLinks        = 1_000_000
	MaxContacts     = 1_000_000
	MaxWaypoints    = 3_000_000
	MaxNesting      = 100
	MaxFields       = 10_000 // columns of a row, words of a line, attributes of an element
	MaxNameLength   = 255
	MaxCoordinate   = 1e9
	maxYears        = 100
	MaxTime         = maxYears * 365 * 24 * time.Hour
)
