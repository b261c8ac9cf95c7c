import { once } from 'node:events';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

/** A stand-in for N.I.N.A.'s Advanced API in one of its versions, built from its source. It listens on loopback. */
export async function startNina(imageRoot: string, version = 2) {
  const history = [];
  const profile = { ImageFileSettings: { FilePath: imageRoot } };
  const envelope = (Response, Type) =>
    JSON.stringify(version === 2 ? { Response, Error: '', StatusCode: 200, Success: true, Type } : Response);
  const answers = {
    2: { '/v2/api/image-history?all=true': history, '/v2/api/profile/show?active=true': profile },
    3: { '/v3/api/image/history?page-size=-1': history, '/v3/api/profile/settings': profile },
  }[version];
  const server = createServer(({ url }, response) => {
    if (answers[url] && (version === 2 || answers[url].length !== 0)) response.end(envelope(answers[url], 'API'));
    else response.writeHead(404).end(JSON.stringify({ Error: 'Not Found', Message: 'No images available' }));
  });
  const path = version === 2 ? '/v2/socket' : '/v3/ws/events';
  const sockets = new WebSocketServer({ server, path, verifyClient: () => nina.isReachable });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const nina = {
    address: `127.0.0.1:${server.address().port}`,
    isReachable: true,
    send: (response) => sockets.clients.forEach((client) => client.send(envelope(response, 'Socket'))),
    announce(Filename: string, ImageType = 'LIGHT') {
      const time = new Date().toISOString().replace('Z', '4567+00:00');
      const saved = { ImageType, Filename, [version === 2 ? 'Date' : 'ExposureSave']: time, HFR: 'NaN' };
      history.push(saved);
      nina.send({ Event: version === 2 ? 'IMAGE-PREPARED' : 'image-prepared' });
      if (version === 2) nina.send({ Event: 'IMAGE-SAVE', ImageStatistics: saved });
      else nina.send({ Event: 'image-saved', Channel: 'Image', Data: saved });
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
