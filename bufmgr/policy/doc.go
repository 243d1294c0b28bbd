// Package policy holds the buffer replacement policies, one to a file, and the
// registry that finds them by name. The same code runs in the server's pool, in
// its shadows and in the simulator.
//
// To run a policy, [Parse] its name and call [Choice.New]. To add one, implement
// [Policy] and [Register] it; docs/adding-a-policy.md has an example.
//
// The base_ files hold the lists, heaps and ghost tables that policies share.
//
// A policy does no I/O and holds no page: it only orders frames. Its caller
// keeps these rules:
//
//  1. Calls are serial. No policy is safe for concurrent use.
//  2. A frame is resident from Admit until Evict or Drop. Only an empty frame is
//     admitted, a page is in at most one frame, and every other call names a
//     resident frame. Hits may come late and in batches, but the caller discards
//     those whose page has left its frame since.
//  3. A page is clean when admitted. Dirty and Clean report changes only.
//     Access.Write is an intent, which Dirty may or may not follow.
//  4. Victim is a proposal. Other calls may come before its Evict, and the Evict
//     may never come, because the page was pinned meanwhile. Several victims may
//     be outstanding; evictable rejects them. Evict may also name a frame that
//     was not proposed.
//  5. The write of a dirty victim is part of its Evict and is not reported by
//     Clean, unless the page stays after all.
//
// A policy keeps these:
//
//  6. Victim returns an evictable, resident frame whenever there is one.
//  7. Its memory is bounded by the number of frames, whatever the requests.
//  8. It is deterministic: the same calls give the same victims.
//  9. Upcoming, State and Status change nothing.
package policy
