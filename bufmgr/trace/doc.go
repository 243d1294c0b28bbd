// Package trace reads and writes sequences of page requests.
//
// A Reader streams a trace in constant memory. It finds the format, the
// compression and the text encoding by content, and takes a file the way
// people save it: any line ending or common delimiter, quotes, blank lines,
// comments, a title above the header, columns in any order. What it cannot read
// for certain it refuses, naming the file, the line and the cause.
//
// The native format is CSV:
//
//	file,page,op,hint,pattern,kind,tag
//	16,204,W,,,heap,7
//	18,0,R,scan,loop,heap,9
//
// Only the first four columns are required. The hint is "scan" for any
// sequential scan. The pattern (loop, bulk, vacuum) is given where the hint does
// not imply it. The kind is heap, inner, leaf or overflow. The tag identifies
// the statement and plan node that asked.
//
// That header, with nothing above it, marks version 1. The version can gain
// columns and words, so readers skip those they do not know. A change that old
// readers would misread must start the file with "# ebresdb trace version N",
// and they refuse it by that name.
package trace
