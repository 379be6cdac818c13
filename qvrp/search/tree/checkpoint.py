"""Keeps a proof in a file as it goes, and takes it up from there."""

import logging
import os
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

from qvrp.formats.atomic import check_writable, is_stream
from qvrp.master.restricted import Contents
from qvrp.problem.solution import faults
from qvrp.runtime.errors import InputError
from qvrp.runtime.lock import claimed
from qvrp.search.node.data import Node
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings
from qvrp.search.tree.checkpoint_file import Checkpoint, digest, read_checkpoint, write_checkpoint
from qvrp.search.tree.frontier import Frontier

_SECONDS = 3.0  # between two writes, or longer where they would take
_SHARE = 0.05  # more than this of the time
_COUNTS = ("lower_bound", "level", "horizon", "nodes", "next_dive")


class Keeper:
    def __init__(self, settings: Settings) -> None:
        """Claims the file, and reads it if it exists."""
        assert settings.options.checkpoint is not None
        self._path, self._pricer = settings.options.checkpoint, settings.options.exact_pricer
        self._digest = digest(settings.instance)
        self._due, self._writing = time.monotonic() + _SECONDS, threading.Lock()
        self._failed = False
        self._closed = True  # until there is a state to write
        if is_stream(self._path):
            raise InputError(f"the checkpoint {self._path} must be a plain file")
        check_writable(self._path)
        with ExitStack() as stack:
            stack.enter_context(
                claimed(self._path, f"another solve is using the checkpoint {self._path}")
            )
            self.resumed = os.path.exists(self._path)
            self._stored = read_checkpoint(self._path, self._digest) if self.resumed else None
            self._claim = stack.pop_all()
        #: A proof goes on with the vehicle types that it began with.
        self.pooling = self._stored.pooling if self._stored else settings.tuning.pooling

    def attach(self, proof: Proof, frontier: Frontier) -> None:
        """Restore both, and keep them from now on."""
        self._proof, self._frontier = proof, frontier
        if self._stored is not None:
            self._restore(self._stored)
        self._stored, self._last, self._closed = None, self._state(None), False

    def note(self, in_hand: Relaxation | None) -> None:
        """Call from the search, where its nodes and masters are whole."""
        self._last = self._state(in_hand)
        if (start := time.monotonic()) >= self._due:
            self._write()
            self._due = time.monotonic() + max(_SECONDS, (time.monotonic() - start) / _SHARE)

    def close(self) -> None:
        """Write the last state that was noted, with the latest incumbent and bound."""
        if self._closed:
            return self._claim.close()
        proof, dossier = self._proof, self._frontier.dossier
        state = self._last._replace(best=proof.incumbent.best)
        if proof.complete:
            unfinished = list(self._frontier.taken.copy().values())
            state = state._replace(nodes=[], dossier=dossier and dossier.with_open(unfinished))
        if proof.complete or dossier is None:  # or else the steps to that bound might be missing
            state = state._replace(counts=state.counts | {"lower_bound": proof.lower_bound})
        self._last = state
        with self._claim:
            return self._write(last=True)

    def _state(self, in_hand: Relaxation | None) -> Checkpoint:
        def current(node: Node) -> Node:
            if in_hand is None or node is not in_hand.node:
                return replace(node)
            master = in_hand.master
            return replace(node, contents=Contents(master.rows, master.columns, None, master.duals))

        frontier, proof = self._frontier, self._proof
        nodes = [*map(current, frontier.taken.values()), *frontier.waiting]
        counts = {name: getattr(proof, name) for name in _COUNTS}
        counts["nodes"] -= len(frontier.taken)
        best, rates = proof.incumbent.best, frontier.pseudo_costs.rates
        dossier = frontier.dossier and frontier.dossier.with_open(())
        return Checkpoint(self._pricer, best, counts, nodes, rates, self.pooling, dossier)

    def _write(self, last: bool = False) -> None:
        with self._writing:
            if self._closed:
                return
            self._closed, state = last, self._last
            state = state._replace(rates=state.rates.copy())
            if state.dossier is not None:
                state = state._replace(dossier=state.dossier.with_open(state.nodes))
            try:
                write_checkpoint(self._path, self._digest, state)
            except InputError as error:  # a full disk must not end a long proof
                if last or not self._failed:
                    logging.getLogger("qvrp").warning("The checkpoint is out of date: %s", error)
                self._failed = True

    def _restore(self, stored: Checkpoint) -> None:
        if stored.exact_pricer != self._pricer:
            raise InputError(
                f"the checkpoint {self._path} was made with the exact pricer "
                f"{stored.exact_pricer[:20]}, and goes on only with that"
            )
        incumbent = self._proof.incumbent
        # The nodes were pruned against the stored routes, so nothing worse may take their place.
        unsound = stored.best.routes and faults(incumbent.instance, *stored.best[1:])
        if unsound or set(stored.counts) != set(_COUNTS):
            raise InputError(f"the checkpoint {self._path} is damaged; it was left as it is")
        if self._frontier.dossier is not None:
            if stored.dossier is None:
                raise InputError(
                    f"the checkpoint {self._path} was made without --certificate, so the proof so "
                    "far cannot be shown. Go on without a certificate, or name a new checkpoint"
                )
            self._frontier.dossier = stored.dossier
        elif stored.dossier is not None:
            raise InputError(
                f"the checkpoint {self._path} holds the start of a certificate, which would be "
                "lost. Go on with --certificate"
            )
        vars(self._proof).update(stored.counts)
        incumbent.offer(stored.best.routes, stored.best.vehicles)
        self._frontier.add(stored.nodes)
        self._frontier.pseudo_costs.rates |= stored.rates
