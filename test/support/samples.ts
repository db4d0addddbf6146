/** A made-up team's documents. */
export const HANDBOOK = {
  'leave.md':
    '# Leave\n\n## Vacation\n\nEveryone gets 27 days of paid vacation a year. Unused days expire in March.\n\n## Sick leave\n\nTell your manager before ten when you are ill.',
  'expenses.md':
    '# Expenses\n\nSubmit receipts in Ledgerly within 30 days. Reimbursement arrives with the next salary.',
  'economics.txt': 'Inflation is a general rise in prices. It happens when demand outgrows supply.',
  'it/vpn.md': '# VPN\n\nError ERR_TUNNEL_42 means that your certificate has expired. Renew it in the device portal.',
};

export const EVEREST = {
  title: 'Mount Everest',
  url: 'https://peaks.example/everest',
  text: 'Mount Everest is 8,849 metres tall.',
};

export const story = (title, more = {}) => {
  const lead = { title, url: 'https://gazette.example/story', source: 'The Gazette', ...more };
  const badge = { level: 'reliable', reasons: ['Established newsroom'], flags: [] };
  return {
    publishedAt: new Date(Date.now() - 7_500_000).toISOString(),
    summary: '',
    badge,
    outlets: 1,
    articles: [lead],
    ...lead,
  };
};
