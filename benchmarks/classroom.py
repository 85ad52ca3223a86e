"""Thirty visitors playing on one server, beside one visitor alone; then 100 tabs opened, played and closed.

The visitors are websocket clients that acknowledge frames as the page does, since a class paints on its own machines.
"""

import asyncio
import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "browser"))
from driver import serving

SECONDS = 15
SESSION_LIFETIME = 45  # Bokeh keeps a document for about half a minute after its socket has closed
# A mixed class. None of these converges, so all keep playing.
LINKS = [
    "algorithm=mocops",
    "problem=verhoef2&algorithm=mogo",
    "problem=dtlz2&algorithm=p-nsga2",
    "problem=wfg4&algorithm=bezea",
    "problem=re21&algorithm=epsl",
    "problem=wfg4&algorithm=uhv-hybrid",
]


class Client:
    def __init__(self, url, search):
        self.url, self.search, self.frames, self.links = url, search, 0, set()
        self.playing, self.news = None, asyncio.Event()

    async def open(self):
        page = (await AsyncHTTPClient().fetch(self.url, request_timeout=120)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        self.socket = await websocket_connect(f"ws{self.url[4:]}/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)
        await self.socket.read_message()  # the server's ACK: its session is ready
        self.listening = asyncio.create_task(self.listen())
        self.act("page.hello", search=self.search)
        self.act("explore.speed", value=7)  # 60 iterations a second, so that every frame has something new
        await self.until(playing=False)
        return self

    def act(self, action, **arguments):
        event = {"kind": "MessageSent", "msg_type": "paretoscope", "msg_data": json.dumps([action, arguments, False])}
        for part in ({"msgid": "0", "msgtype": "PATCH-DOC"}, {}, {"events": [event]}):
            self.socket.write_message(json.dumps(part))

    async def listen(self):
        while (part := await self.socket.read_message()) is not None:
            events = json.loads(part).get("events", []) if isinstance(part, str) else []
            for entries in (event["msg_data"]["entries"] for event in events if event["kind"] == "MessageSent"):
                message = json.loads(dict(entries)["text"])
                if "frame" in message:
                    self.frames, self.playing = self.frames + 1, message["marks"]["playing"]
                    self.links |= {message.get("link")} - {None}
                    if not self.playing or self.frames % 2:
                        self.act("painted", frame=message["frame"])
                    self.news.set()

    async def until(self, playing):
        while self.playing != playing:
            self.news.clear()
            await self.news.wait()

    async def press(self, button):
        """Returns the seconds until a frame shows that it has taken effect."""
        started = time.perf_counter()
        self.act(f"explore.{button}")
        await self.until(playing=button == "play")
        return time.perf_counter() - started

    def close(self):
        """Without a goodbye, as when a laptop is shut."""
        self.listening.cancel()
        self.socket.close()


async def join(url, count, links=LINKS):
    clients = [Client(url, f"{links[seed % len(links)]}&seed={seed}") for seed in range(count)]
    await asyncio.gather(*(client.open() for client in clients))
    await asyncio.gather(*(client.press("play") for client in clients))
    return clients


def footprint(process):
    return f"{process.memory_info().rss / 1e6:.0f} MB, {process.num_threads()} threads"


async def lesson(url, process, count, links):
    clients = await join(url, count, links)
    await asyncio.sleep(3)
    before = np.array([client.frames for client in clients])
    await asyncio.sleep(SECONDS)
    rates = ([client.frames for client in clients] - before) / SECONDS
    pauses = []
    for client in clients:
        pauses.append(await client.press("pause"))
        await client.press("play")
    foreign = sum(f"seed={seed}&" not in link for seed, client in enumerate(clients) for link in client.links)
    print(f"{count} playing {len(links)} kind(s) of run")
    print(f"  {rates.min():.1f} to {rates.max():.1f} frames a second each; {footprint(process)}")
    print(f"  Pause answers within {1000 * max(pauses):.0f} ms; frames of another's run: {foreign}")
    for client in clients:
        client.act("page.visibility", hidden=True)
    await asyncio.sleep(1)
    process.cpu_percent()
    await asyncio.sleep(3)
    print(f"  with all tabs hidden: {process.cpu_percent():.1f}% of a core")
    for client in clients:
        client.act("leave")
        client.close()


async def come_and_go(url, rounds):
    for _ in range(rounds):
        clients = await join(url, 10)
        await asyncio.sleep(2)
        for client in clients:
            client.close()
    await asyncio.sleep(SESSION_LIFETIME)


async def main(server):
    process = psutil.Process(server.process.pid)
    await come_and_go(server.url, 1)
    print(f"After each kind of run has been used once: {footprint(process)}")
    for _ in range(2):
        await come_and_go(server.url, 10)
        print(f"After 100 more tabs: {footprint(process)}")
    for count, links in ((1, LINKS[:1]), (30, LINKS[:1]), (30, LINKS)):
        await lesson(server.url, process, count, links)


if __name__ == "__main__":
    with serving() as server:
        asyncio.run(main(server))
