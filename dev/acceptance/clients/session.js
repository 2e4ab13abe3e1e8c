// node session.js ioredis|redis default|2|3 PORT
// Uses a server on loopback through one of npm's clients, and prints the results on a line.
const [name, protocol, port] = process.argv.slice(2);
const address = { host: '127.0.0.1', port: Number(port) };
const version = (option) => (protocol === 'default' ? {} : { [option]: Number(protocol) });

function fail(error) {
  console.error(error);
  process.exit(1);
}

async function connect() {
  if (name === 'ioredis') {
    const Redis = require('ioredis');
    return new Redis({ ...address, ...version('protocol') }).on('error', fail);
  }
  const options = { socket: address, ...version('RESP') };
  return require('redis').createClient(options).on('error', fail).connect();
}

async function main() {
  const [client, subscriber] = [await connect(), await connect()];
  const call = (command, ...words) =>
    client[name === 'ioredis' ? command.toLowerCase() : command](...words);
  const results = [];
  await call('set', 'k', 'v');
  results.push(await call('get', 'k'), await call('incr', 'n'), await call('incrBy', 'n', 5));
  await call('hSet', 'h', { a: '1', b: '2' });
  results.push((await call('hGetAll', 'h')).b);
  results.push(await call('get', 'h').catch((error) => error.message.split(' ')[0]));

  let deliver;
  const message = new Promise((resolve) => (deliver = resolve));
  if (name === 'ioredis') {
    await subscriber.on('message', (channel, text) => deliver(text)).subscribe('node');
  } else {
    await subscriber.subscribe('node', deliver);
  }
  results.push(await call('publish', 'node', 'hello'), await message);
  await subscriber.unsubscribe('node');
  results.push(await call('publish', 'node', 'unheard'), await call('del', ['k', 'n', 'h']));
  console.log(results.join(' '));
  await Promise.all([client.quit(), subscriber.quit()]);
}

main().catch(fail);
