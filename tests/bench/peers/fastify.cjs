// Fastify doing smithyd's work: it validates each request and serialises each answer by a schema.
// Its argument is a file of routes, which json_schema.py derives from the model.
'use strict';

const routes = JSON.parse(require('node:fs').readFileSync(process.argv[2], 'utf8'));
const server = require('fastify')({ logger: false });

function getItem(request, reply) {
  reply.send({
    shop: request.params.shop,
    sku: request.params.sku,
    quantity: request.query.quantity,
    currency: request.headers['x-currency'],
    price: 9.5,
  });
}

function echo(request, reply) {
  reply.send(request.body);
}

server.route({ ...routes.GetItem, handler: getItem });
server.route({ ...routes.PutOrder, handler: echo });
server.route({ ...routes.PutOrders, handler: echo });
server.listen({ host: '127.0.0.1', port: 0 }).then((url) => console.error(`listening on ${url}`));
