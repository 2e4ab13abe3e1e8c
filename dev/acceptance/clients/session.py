"""session.py PORT: uses a server on loopback through redis-py, and prints the results on a line."""

import sys

import redis

client = redis.Redis("127.0.0.1", int(sys.argv[1]), decode_responses=True)
assert client.info()["loading"] == 0
client.set("k", "v", ex=1000)
results = [client.get("k"), client.incr("n"), client.incr("n", 5)]
client.hset("h", mapping={"a": "1", "b": "2"})
results.append(client.hgetall("h")["b"])
try:
    client.get("h")
except redis.ResponseError as error:
    results.append(str(error).split()[0])

subscriber = client.pubsub()
subscriber.subscribe("python")
messages = subscriber.listen()
assert next(messages)["type"] == "subscribe"
results += [client.publish("python", "hello"), next(messages)["data"]]
subscriber.unsubscribe()
assert next(messages)["type"] == "unsubscribe"
results += [client.publish("python", "unheard"), client.delete("k", "n", "h")]
print(*results)
