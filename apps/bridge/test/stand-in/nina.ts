import { once } from 'node:events';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

/** A stand-in for N.I.N.A.'s Advanced API, built from its published interface. It listens on loopback. */
export async function startNina(imageRoot: string) {
  const history = [];
  const envelope = (Response, Type) => JSON.stringify({ Response, Error: '', StatusCode: 200, Success: true, Type });
  const answers = {
    '/v2/api/image-history?all=true': history,
    '/v2/api/profile/show?active=true': { ImageFileSettings: { FilePath: imageRoot } },
  };
  const server = createServer(({ url }, response) => response.end(envelope(answers[url], 'API')));
  const sockets = new WebSocketServer({ server, path: '/v2/socket', verifyClient: () => nina.isReachable });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const nina = {
    address: `127.0.0.1:${server.address().port}`,
    isReachable: true,
    send: (response) => sockets.clients.forEach((client) => client.send(envelope(response, 'Socket'))),
    announce(Filename: string, ImageType = 'LIGHT') {
      history.push({ ImageType, Filename, Date: new Date().toISOString().replace('Z', '4567+00:00'), HFR: 'NaN' });
      nina.send({ Event: 'IMAGE-PREPARED' });
      nina.send({ Event: 'IMAGE-SAVE', ImageStatistics: history.at(-1) });
    },
    drop() {
      nina.isReachable = false;
      sockets.clients.forEach((client) => client.terminate());
    },
    close() {
      nina.drop();
      server.close().closeAllConnections();
    },
  };
  return nina;
}
